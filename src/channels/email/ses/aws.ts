import { defaultProvider } from '@aws-sdk/credential-provider-node';
import { Sha256 } from '@smithy/core/checksum';
import { SignatureV4 } from '@smithy/signature-v4';
import { SendError } from '../../../notification/errors.js';
import { HttpAgent, HttpsAgent } from '../../http/agents.js';
import { timedOut } from '../../http/exchange.js';
import type { ApiRequest } from '../api/api.provider.js';

/** Signs requests with whatever credentials AWS's own chain finds, and renews those that expire. */
export class AwsSigner {
  /** The secrets of the credentials last used, for redacting replies. */
  secrets: string[] = [];
  private readonly find: ReturnType<typeof defaultProvider>;

  constructor(private readonly region: string) {
    // For STS and SSO, which are reached through the proxy like any other service.
    const requestHandler = { httpAgent: new HttpAgent(), httpsAgent: new HttpsAgent() };
    this.find = defaultProvider({ clientConfig: { region, requestHandler } });
  }

  async sign(
    { url, body, headers }: ApiRequest,
    signal?: AbortSignal,
  ): Promise<Record<string, string>> {
    const credentials = await this.credentials(signal);
    const { secretAccessKey, sessionToken } = credentials;
    this.secrets = sessionToken ? [secretAccessKey, sessionToken] : [secretAccessKey];

    const { protocol, hostname, host, pathname } = new URL(url);
    const signer = new SignatureV4({
      service: 'ses',
      region: this.region,
      credentials,
      sha256: Sha256,
    });
    const signed = await signer.sign({
      method: body === undefined ? 'GET' : 'POST',
      protocol,
      hostname,
      path: pathname,
      headers: { ...headers, host },
      body,
    });
    return signed.headers;
  }

  /**
   * The credential chain may be slow and cannot be aborted, so `signal` ends only the wait for it.
   */
  private credentials(signal?: AbortSignal) {
    return new Promise<Awaited<ReturnType<typeof this.find>>>((resolve, reject) => {
      const giveUp = () => reject(timedOut('The source of AWS credentials', false));
      if (signal?.aborted) return giveUp();
      signal?.addEventListener('abort', giveUp);
      this.find()
        .then(resolve, ({ name }: Error) => {
          const message = `No AWS credentials were found (${name}); set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give the service a role`;
          reject(new SendError('misconfigured', 'auth_failed', message));
        })
        .finally(() => signal?.removeEventListener('abort', giveUp));
    });
  }
}

import { z } from 'zod';
import type { Clock } from '../../../notification/clock.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { deviceAddress, type TokenDevice } from '../../../notification/user.js';
import { SIDE_REQUEST_TIMEOUT_MS, timedOut, type Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { TokenCache } from '../../http/token-cache.js';
import type { Provider } from '../../provider.js';
import type { Push } from '../push-content.js';
import { urlSetting } from '../settings.js';
import { fetchAccessToken, TOKEN_SERVICE } from './access-token.js';
import { fcmFailure, refusesAccessToken } from './fcm-failure.js';
import { fcmMessage } from './fcm-message.js';
import { readServiceAccount, type FcmOptions } from './service-account.js';

const sentSchema = z.object({ name: z.string().max(512) });

/** Firebase Cloud Messaging, HTTP v1. */
export class FcmProvider implements Provider<Push<TokenDevice>> {
  readonly name = 'fcm';
  private readonly http = new HttpClient();
  private readonly projectId: string;
  private readonly url: URL;
  private readonly tokens: TokenCache;

  constructor(
    { credentials, baseUrl = 'https://fcm.googleapis.com' }: FcmOptions,
    private readonly clock: Clock,
  ) {
    const account = readServiceAccount(credentials);
    const base = urlSetting('FCM_BASE_URL', baseUrl).href.replace(/\/+$/, '');
    this.projectId = account.projectId;
    this.url = new URL(`${base}/v1/projects/${account.projectId}/messages:send`);
    this.tokens = new TokenCache(clock, () => fetchAccessToken(account, this.http, clock));
  }

  async send({ device, content }: Push<TokenDevice>, options: SendOptions): Promise<SendResult> {
    const message = fcmMessage(deviceAddress(device), content, options, this.clock.now());
    const { json } = await this.call({ message }, options.signal);
    return { providerMessageId: sentSchema.safeParse(json).data?.name };
  }

  /** A token alone does not show that the account may send, so a dry run follows. */
  async verify(): Promise<string> {
    const dryRun = { validate_only: true, message: { topic: 'verify' } };
    await this.call(dryRun, AbortSignal.timeout(SIDE_REQUEST_TIMEOUT_MS));
    return `The service account may send for the project ${this.projectId}`;
  }

  close(): void {
    this.http.close();
  }

  private async call(request: object, signal?: AbortSignal): Promise<Answer> {
    const body = JSON.stringify(request);
    let answer = await this.post(body, signal);
    if (refusesAccessToken(answer)) answer = await this.post(body, signal);
    if (answer.status !== 200) throw fcmFailure(answer, this.clock.now());
    return answer;
  }

  private async post(body: string, signal?: AbortSignal): Promise<Answer> {
    const token = await this.accessToken(signal);
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const answer = await this.http.call({ service: 'FCM', url: this.url, headers, body, signal });
    if (refusesAccessToken(answer)) this.tokens.discard(token);
    return answer;
  }

  /** The token fetch is shared between sends, so `signal` aborts only this caller's wait. */
  private accessToken(signal?: AbortSignal): Promise<string> {
    return new Promise((resolve, reject) => {
      const abort = () => reject(timedOut(TOKEN_SERVICE, false));
      if (signal?.aborted) return abort();
      signal?.addEventListener('abort', abort);
      this.tokens
        .get()
        .finally(() => signal?.removeEventListener('abort', abort))
        .then(resolve, reject);
    });
  }
}

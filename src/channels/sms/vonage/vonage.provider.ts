import { createPrivateKey, randomUUID, type KeyObject } from 'node:crypto';
import { SignJWT } from 'jose';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { membersOf } from '../../../notification/plugin/values.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import type { Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { quoteReply } from '../../quote-reply.js';
import type { Sender, VendorContext } from '../../vendor.js';
import type { Sms } from '../sms.js';
import { codeOf, vonageFailure } from './vonage-errors.js';
import { VONAGE_MAX_LENGTH } from './vonage-limits.js';

export interface VonageOptions {
  apiKey?: string;
  apiSecret?: string;
  applicationId?: string;
  /** The application's key, as PEM text. */
  privateKey?: string;
  from?: string;
  /** The key that signs Vonage's callbacks. */
  signatureSecret?: string;
  baseUrl?: string;
}

const TTL_SECONDS = { min: 20, max: 7 * 24 * 3600 };
const TOKEN_SECONDS = 900;
const VONAGE_HOST = /\.(nexmo|vonage)\.com$/;

/** Sends through the Messages API. */
export class VonageProvider implements Sender<Sms> {
  private readonly http = new HttpClient();
  private readonly key?: KeyObject;
  private readonly baseUrl: string;

  constructor(
    private readonly options: VonageOptions,
    private readonly context: VendorContext,
  ) {
    this.baseUrl = options.baseUrl?.replace(/\/+$/, '') ?? 'https://api.nexmo.com';
    this.key = options.privateKey ? rsaKey(options.privateKey) : undefined;
  }

  async send({ to, text }: Sms, options: SendOptions): Promise<SendResult> {
    if (text.length > VONAGE_MAX_LENGTH) {
      const message = `Vonage takes at most ${VONAGE_MAX_LENGTH} characters`;
      throw new SendError('rejected', 'text_too_long', message, { providerOnly: true });
    }
    const { deliveryId, expiresAt, signal } = options;
    const { from, signatureSecret } = this.options;
    const { publicUrl } = this.context;
    // Without the secret a callback could not be told from a forgery, so none is asked for.
    const awaitsReceipt = Boolean(publicUrl && signatureSecret && deliveryId);
    const message = {
      channel: 'sms',
      message_type: 'text',
      to: to.slice(1),
      from,
      text,
      client_ref: deliveryId,
      ttl: expiresAt && this.secondsUntil(expiresAt),
      ...(awaitsReceipt && { webhook_url: `${publicUrl}/receipts/vonage`, webhook_version: 'v1' }),
    };
    const answer = await this.post(message, signal);
    if (answer.status >= 300) throw this.toSendError(answer, text);

    const id = membersOf(answer.json).message_uuid;
    if (typeof id === 'string') return { providerMessageId: id, awaitsReceipt };
    throw new SendError('uncertain', 'bad_response', 'Vonage answered with no message id');
  }

  async verify(): Promise<string> {
    const signal = AbortSignal.timeout(this.context.timeoutMs);
    // An application cannot read the balance, so post an empty message: 422 shows that the login
    // worked.
    const answer = await (this.key ? this.post({}, signal) : this.getBalance(signal));
    if (answer.status !== (this.key ? 422 : 200)) throw this.toSendError(answer);
    return 'Vonage accepted the credentials';
  }

  close(): void {
    this.http.close();
  }

  private async post(message: object, signal?: AbortSignal): Promise<Answer> {
    return this.http.call({
      service: 'Vonage',
      url: new URL(`${this.baseUrl}/v1/messages`),
      headers: {
        Authorization: this.key ? `Bearer ${await this.token(this.key)}` : `Basic ${this.login()}`,
        'Content-Type': 'application/json',
        Accept: 'application/json',
      },
      body: JSON.stringify(message),
      signal,
    });
  }

  private getBalance(signal: AbortSignal): Promise<Answer> {
    const origin = VONAGE_HOST.test(this.baseUrl) ? 'https://rest.nexmo.com' : this.baseUrl;
    const url = new URL(`${origin}/account/get-balance`);
    const headers = { Authorization: `Basic ${this.login()}` };
    return this.http.call({ service: 'Vonage', url, method: 'GET', headers, body: '', signal });
  }

  private login(): string {
    return Buffer.from(`${this.options.apiKey}:${this.options.apiSecret}`).toString('base64');
  }

  private token(key: KeyObject): Promise<string> {
    const iat = Math.floor(this.context.clock.now() / 1000);
    const claims = { application_id: this.options.applicationId, jti: randomUUID() };
    return new SignJWT({ ...claims, iat, exp: iat + TOKEN_SECONDS })
      .setProtectedHeader({ alg: 'RS256', typ: 'JWT' })
      .sign(key);
  }

  private toSendError(answer: Answer, text?: string): SendError {
    const problem = membersOf(answer.json);
    const secrets = [this.login(), this.options.apiSecret].filter((each) => each !== undefined);
    // Quote only `title`, since `detail` may echo the request, including a token.
    const title = typeof problem.title === 'string' ? problem.title : '';
    return vonageFailure({
      status: answer.status,
      code: codeOf(problem),
      reply: quoteReply(title, { secrets, content: [text] }),
      retryAfterMs: statedWaitMs(answer, this.context.clock.now()),
    });
  }

  private secondsUntil(time: Date): number {
    const seconds = Math.floor((time.getTime() - this.context.clock.now()) / 1000);
    return Math.min(Math.max(seconds, TTL_SECONDS.min), TTL_SECONDS.max);
  }
}

function rsaKey(pem: string): KeyObject {
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === 'rsa') return key;
  } catch {
    // Fall through to the clearer error below.
  }
  const message = 'VONAGE_PRIVATE_KEY is not an unencrypted RSA key in PEM form';
  throw new SendError('misconfigured', 'vonage_key', message);
}

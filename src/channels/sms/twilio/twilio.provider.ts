import type { RequestClient, Twilio } from 'twilio';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import type { Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import type { Provider } from '../../provider.js';
import { quoteReply } from '../../quote-reply.js';
import type { VendorContext } from '../../vendor.js';
import type { Sms } from '../sms.js';
import type { TwilioAccount } from './twilio-account.js';
import { twilioFailure } from './twilio-errors.js';
import { statusCallbackPath } from './twilio-receipts.js';

const MAX_VALIDITY_SECONDS = 36_000;

type SdkRequest = Parameters<RequestClient['request']>[0];

export class TwilioProvider implements Provider<Sms> {
  readonly name: string;
  /** The SDK is large, so only a service that has a Twilio account pays for loading it. */
  private readonly sdk = import('twilio').then((module) => module.default);
  private readonly http = new HttpClient();
  private readonly clock: Clock;
  private readonly publicUrl?: string;
  private readonly timeoutMs: number;

  constructor(
    private readonly account: TwilioAccount,
    context: VendorContext,
  ) {
    this.name = account.name;
    this.clock = context.clock;
    this.publicUrl = context.publicUrl;
    this.timeoutMs = context.timeoutMs;
  }

  async send({ to, text }: Sms, options: SendOptions): Promise<SendResult> {
    const statusCallback = this.statusCallback(options.deliveryId);
    const client = await this.client(options.signal, text);
    const { sid, status, errorCode } = await client.messages.create({
      ...this.account.sender,
      to,
      body: text,
      statusCallback,
      validityPeriod: options.expiresAt && this.secondsUntil(options.expiresAt),
    });
    if (!sid)
      throw new SendError('uncertain', 'bad_response', 'Twilio answered with no message id');
    if (status === 'failed' || status === 'undelivered') throw twilioFailure({ code: errorCode });
    return { providerMessageId: sid, awaitsReceipt: statusCallback !== undefined };
  }

  async verify(): Promise<string> {
    const client = await this.client(AbortSignal.timeout(this.timeoutMs));
    // A standard API key may read messages, but not the account itself.
    const path = `2010-04-01/Accounts/${client.accountSid}/Messages.json?PageSize=1`;
    await client.api.request({ method: 'get', uri: path });
    return 'Twilio accepted the credentials';
  }

  close(): void {
    this.http.close();
  }

  /** A client holds no connection, so each call can have its own, bound to its deadline. */
  private async client(signal?: AbortSignal, text?: string): Promise<Twilio> {
    const { accountSid, login, baseUrl } = this.account;
    const request = (call: SdkRequest) => this.httpRequest(call, signal, text);
    const client = new (await this.sdk).Twilio(login.username, login.password, {
      accountSid,
      httpClient: { request } as unknown as RequestClient,
      // Otherwise TWILIO_REGION and TWILIO_EDGE would rewrite even an explicit base URL.
      ...(baseUrl && { region: '', edge: '' }),
    });
    if (baseUrl) client.api.baseUrl = baseUrl;
    return client;
  }

  /**
   * Replaces the SDK's HTTP client, which cannot abort, hides Retry-After, and does not report
   * whether a failed request was sent.
   */
  private async httpRequest(call: SdkRequest, signal?: AbortSignal, text?: string) {
    const login = Buffer.from(`${call.username}:${call.password}`).toString('base64');
    const answer = await this.http
      .call({
        service: 'Twilio',
        url: new URL(call.uri),
        method: call.method,
        headers: { ...call.headers, Authorization: `Basic ${login}` },
        body: new URLSearchParams(call.data as Record<string, string>).toString(),
        signal,
      })
      .catch((error: SendError) => {
        // Report connection_lost as connection_failed, as SMTP does; `kind` tells whether it was sent.
        if (error.code !== 'connection_lost') throw error;
        throw new SendError(error.kind, 'connection_failed', error.message);
      });
    // A proxy in between may answer with HTML, or with nothing.
    const body: Record<string, unknown> = { ...(answer.json as object | undefined) };
    if (answer.status >= 300) throw this.toSendError(answer, body, text);
    return { statusCode: answer.status, headers: answer.headers, body };
  }

  private toSendError({ status, headers }: Answer, body: Record<string, unknown>, text?: string) {
    const reply = typeof body.message === 'string' ? body.message : '';
    return twilioFailure({
      status,
      code: body.code,
      reply: quoteReply(reply, { secrets: this.account.secrets, content: [text] }),
      retryAfterMs: statedWaitMs({ headers }, this.clock.now()),
    });
  }

  /** Without the auth token a callback could not be told from a forgery, so none is asked for. */
  private statusCallback(deliveryId: string | undefined): string | undefined {
    if (!this.publicUrl || !this.account.authToken || !deliveryId) return undefined;
    return this.publicUrl + statusCallbackPath(deliveryId);
  }

  private secondsUntil(time: Date): number {
    const seconds = Math.floor((time.getTime() - this.clock.now()) / 1000);
    return Math.min(Math.max(seconds, 1), MAX_VALIDITY_SECONDS);
  }
}

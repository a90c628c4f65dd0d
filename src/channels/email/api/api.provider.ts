import type { OutgoingHttpHeaders } from 'node:http';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import type { Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { quoteReply } from '../../quote-reply.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { nonAsciiAddressIn, type Email } from '../email.js';
import { waitStatedIn } from '../reply-classifier.js';
import {
  categoryOf,
  toSendError,
  type ErrorRules,
  type VendorError,
  type VendorErrorCategory,
} from './vendor-error.js';

export interface ApiRequest {
  url: string;
  /** If absent, the request is a GET. */
  body?: string | Buffer;
  headers?: Record<string, string>;
}

/** Static description of a vendor's email API. */
export interface ApiDescription {
  title: string;
  /** The settings to name in errors about authentication (`login`) and a wrong URL (`endpoint`). */
  settings: { login: string; endpoint: string };
  /** Headers that control the vendor's behaviour, which callers may not set. */
  reservedHeaders: RegExp;
  errorRules: ErrorRules;
}

/** Base class for email APIs. Sends each email in one HTTPS request and never retries. */
export abstract class ApiProvider implements Sender<Email> {
  private readonly http = new HttpClient();

  constructor(
    private readonly api: ApiDescription,
    private readonly context: VendorContext,
  ) {}

  async send(original: Email, options: SendOptions): Promise<SendResult> {
    const { title, reservedHeaders } = this.api;
    const dropped = Object.keys(original.headers).filter((name) => reservedHeaders.test(name));
    const kept = Object.entries(original.headers).filter(([name]) => !dropped.includes(name));
    const email = { ...original, headers: Object.fromEntries(kept) };

    const answer = await this.call(await this.request(email, options), options.signal);
    const result = answer.status < 300 ? this.accepted(answer, email) : undefined;
    if (!result) throw this.failure(answer, email);
    if (dropped.length === 0 || result.warning) return result;
    const message = `Left out, as they would steer ${title}: ${dropped.join(', ')}`;
    return { ...result, warning: { code: 'headers_dropped', message } };
  }

  abstract verify(): Promise<string>;

  close(): void {
    this.http.close();
  }

  /** Credentials, in each form that a reply could echo. */
  protected abstract get secrets(): string[];

  protected abstract request(email: Email, options: SendOptions): ApiRequest | Promise<ApiRequest>;

  /** Returns the request's headers with authentication added. */
  protected abstract authorize(
    request: ApiRequest,
    signal?: AbortSignal,
  ): OutgoingHttpHeaders | Promise<OutgoingHttpHeaders>;

  /**
   * Parses a 2xx response. Returns undefined if it does not confirm that the email was accepted.
   */
  protected abstract accepted(answer: Answer, email: Email): SendResult | undefined;

  protected abstract parseError(answer: Answer, email?: Email): Omit<VendorError, 'status'>;

  /** Makes a request that sends no email, such as a credentials check, with its own timeout. */
  protected probe(request: ApiRequest): Promise<Answer> {
    return this.call(request, AbortSignal.timeout(this.context.timeoutMs));
  }

  protected failure(answer: Answer, email?: Email): SendError {
    const { title, errorRules } = this.api;
    const { status } = answer;
    const error = { status, ...this.parseError(answer, email) };
    if (status < 300 && !error.category) {
      const message = `${title} answered ${status} with no message id; check ${this.api.settings.endpoint}`;
      return new SendError('uncertain', 'bad_response', message);
    }

    let category = categoryOf(error, errorRules);
    if (category === 'sender' && email?.callerChoseFrom) category = 'callersSender';
    // Most vendors reject a non-ASCII address as malformed; `unknown` lets a backup try it.
    if (category === 'message' && email && nonAsciiAddressIn(email)) category = 'unknown';
    const content = [email?.subject, email?.text, email?.html];
    const quote = quoteReply(error.reply, { secrets: this.secrets, content });
    const fix = error.fix ?? this.fixFor(category, status);
    const detail = `${status} ${quote}`.trim() + (fix ? `; check ${fix}` : '');
    const now = this.context.clock.now();
    const waitMs = statedWaitMs(answer, now) ?? waitStatedIn(error.reply, now);
    return toSendError(title, category, detail, waitMs);
  }

  private fixFor(category: VendorErrorCategory, status: number): string | undefined {
    if (category === 'login') return this.api.settings.login;
    if (category === 'sender') return 'EMAIL_FROM';
    if (category === 'callersSender') return 'message.email.from';
    return status === 404 || (status >= 300 && status < 400)
      ? this.api.settings.endpoint
      : undefined;
  }

  private async call(request: ApiRequest, signal?: AbortSignal): Promise<Answer> {
    const { body, headers } = request;
    // A base URL may end in a slash.
    const url = request.url.replace(/(?<!:)\/{2,}/g, '/');
    const usual = {
      accept: 'application/json',
      'user-agent': 'nest-notify',
      ...(typeof body === 'string' && { 'content-type': 'application/json' }),
    };
    return this.http.call({
      service: this.api.title,
      url: new URL(url),
      method: body === undefined ? 'GET' : 'POST',
      headers: await this.authorize({ url, body, headers: { ...usual, ...headers } }, signal),
      body: body ?? '',
      signal,
    });
  }
}

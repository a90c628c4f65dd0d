import type { OutgoingHttpHeaders } from 'node:http';
import { SendError } from '../../../notification/errors.js';
import type { SendOptions, SendResult } from '../../../notification/notification.strategy.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import type { Answer } from '../../http/exchange.js';
import { HttpClient } from '../../http/http-client.js';
import { quoteReply } from '../../quote-reply.js';
import type { Sender, VendorContext } from '../../vendor.js';
import { foreignAddressIn, type Email } from '../email.js';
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
  /** Without one, it is a GET. */
  body?: string | Buffer;
  headers?: Record<string, string>;
}

/** What is plain fact about a vendor's API. */
export interface ApiFacts {
  title: string;
  /** What to check when it refuses the login, and when it knows no such path. */
  settings: { login: string; place: string };
  /** Headers that it takes as orders, which are not a caller's to give. */
  ownHeaders: RegExp;
  faults: ErrorRules;
}

/** Sends each mail in one HTTPS call, and never repeats a call by itself. */
export abstract class ApiProvider implements Sender<Email> {
  private readonly http = new HttpClient();

  constructor(
    private readonly facts: ApiFacts,
    private readonly context: VendorContext,
  ) {}

  async send(given: Email, options: SendOptions): Promise<SendResult> {
    const { title, ownHeaders } = this.facts;
    const dropped = Object.keys(given.headers).filter((name) => ownHeaders.test(name));
    const kept = Object.entries(given.headers).filter(([name]) => !dropped.includes(name));
    const email = { ...given, headers: Object.fromEntries(kept) };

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

  /** The headers of a request, with those that prove who we are. */
  protected abstract authorize(
    request: ApiRequest,
    signal?: AbortSignal,
  ): OutgoingHttpHeaders | Promise<OutgoingHttpHeaders>;

  /** Reads a 2xx. Gives nothing if it does not show that the mail was taken. */
  protected abstract accepted(answer: Answer, email: Email): SendResult | undefined;

  protected abstract refusal(answer: Answer, email?: Email): Omit<VendorError, 'status'>;

  /** A call that sends no mail, under a deadline of its own. */
  protected ask(request: ApiRequest): Promise<Answer> {
    return this.call(request, AbortSignal.timeout(this.context.timeoutMs));
  }

  protected failure(answer: Answer, email?: Email): SendError {
    const { title, faults } = this.facts;
    const { status } = answer;
    const refusal = { status, ...this.refusal(answer, email) };
    if (status < 300 && !refusal.fault) {
      const message = `${title} answered ${status} with no message id; check ${this.facts.settings.place}`;
      return new SendError('uncertain', 'bad_response', message);
    }

    let fault = categoryOf(refusal, faults);
    if (fault === 'sender' && email?.callerChoseFrom) fault = 'callersSender';
    // Few vendors take an address outside ASCII, and they refuse it as a malformed one.
    if (fault === 'message' && email && foreignAddressIn(email)) fault = 'unknown';
    const content = [email?.subject, email?.text, email?.html];
    const quote = quoteReply(refusal.reply, { secrets: this.secrets, content });
    const fix = refusal.fix ?? this.fixFor(fault, status);
    const detail = `${status} ${quote}`.trim() + (fix ? `; check ${fix}` : '');
    const now = this.context.clock.now();
    const waitMs = statedWaitMs(answer, now) ?? waitStatedIn(refusal.reply, now);
    return toSendError(title, fault, detail, waitMs);
  }

  private fixFor(fault: VendorErrorCategory, status: number): string | undefined {
    if (fault === 'login') return this.facts.settings.login;
    if (fault === 'sender') return 'EMAIL_FROM';
    if (fault === 'callersSender') return 'message.email.from';
    return status === 404 || (status >= 300 && status < 400)
      ? this.facts.settings.place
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
      service: this.facts.title,
      url: new URL(url),
      method: body === undefined ? 'GET' : 'POST',
      headers: await this.authorize({ url, body, headers: { ...usual, ...headers } }, signal),
      body: body ?? '',
      signal,
    });
  }
}

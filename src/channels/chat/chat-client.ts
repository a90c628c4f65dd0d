import type { OutgoingHttpHeaders } from 'node:http';
import { SendError } from '../../notification/errors.js';
import { statedWaitMs } from '../../notification/retry-after.js';
import { serverErrorKind, type Answer } from '../http/exchange.js';
import { HttpClient } from '../http/http-client.js';
import type { VendorContext } from '../vendor.js';
import { RATE_LIMITED, WEBHOOK_GONE } from './chat.js';

interface Request {
  /** The POST body. If absent, the request is a GET. */
  json?: object;
  headers?: OutgoingHttpHeaders;
  /** Defaults to the send timeout. */
  signal?: AbortSignal;
}

/** HTTP client for a chat service. Webhook URLs are secrets, so its errors never include one. */
export class ChatClient {
  private readonly http = new HttpClient();

  /** `setting` is the setting that errors point to when the service denies access. */
  constructor(
    private readonly service: string,
    private readonly setting: string,
    private readonly context: VendorContext,
  ) {}

  call(url: URL, { json, headers, signal }: Request = {}): Promise<Answer> {
    return this.http.call({
      service: this.service,
      url,
      method: json ? 'POST' : 'GET',
      headers: { ...(json && { 'Content-Type': 'application/json; charset=utf-8' }), ...headers },
      body: json ? JSON.stringify(json) : '',
      signal: signal ?? AbortSignal.timeout(this.context.timeoutMs),
    });
  }

  /**
   * Classifies a failure by HTTP status. `code` and `reply` come from the service and must be safe
   * to show.
   */
  httpError(answer: Answer, code?: string | number, reply?: string): SendError {
    const { status } = answer;
    if (status === 429) return this.rateLimited(answer);
    const name = code ? `${this.context.name}_${code}` : `http_${status}`;
    const message = `${this.service} answered ${status}${reply ? ` (${reply})` : ''}`;
    const details = { retryAfterMs: statedWaitMs(answer, this.context.clock.now()) };

    // A 2xx that does not confirm the post may have come from a proxy.
    if (status < 300) return new SendError('uncertain', 'bad_response', `${message}, but no more`);
    if (status >= 500) return new SendError(serverErrorKind(status), name, message, details);
    if (status === 408) return new SendError('retryable', name, message, details);
    if ([400, 413, 422].includes(status)) return new SendError('rejected', name, message);
    return new SendError('misconfigured', name, `${message}; check ${this.setting}`);
  }

  /**
   * A rate-limit error for one destination, not the provider. `seconds` is the wait given in the
   * body.
   */
  rateLimited({ headers }: Answer, seconds?: unknown): SendError {
    const stated = typeof seconds === 'number' ? { 'retry-after': String(seconds) } : headers;
    const retryAfterMs = statedWaitMs({ headers: stated }, this.context.clock.now());
    const message = `${this.service} asks for a pause at this destination`;
    return new SendError('retryable', RATE_LIMITED, message, { retryAfterMs, recipientOnly: true });
  }

  /**
   * Uses `rejected`, as `gone` would suppress the webhook's name even after its URL is replaced.
   */
  webhookGone(reply: string): SendError {
    const message = `${this.service} no longer posts for this webhook (${reply}); replace it in ${this.setting}`;
    return new SendError('rejected', WEBHOOK_GONE, message);
  }

  close(): void {
    this.http.close();
  }
}

/**
 * Extracts an error name such as `no_text`. Longer text is dropped: it could echo the URL or
 * message.
 */
export function errorName(value: unknown): string | undefined {
  return typeof value === 'string' ? /^[a-z_]{2,60}$/i.exec(value.trim())?.[0] : undefined;
}

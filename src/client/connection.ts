import { readAnswer } from './answer.js';
import { NotifyApiError, NotifyConnectionError, NotifyError } from './errors.js';
import type { CallOptions, NotifyClientOptions, NotifyOptions } from './types.js';

const DEFAULT_TIMEOUT_MS = 30_000;
const DEFAULT_RETRIES = 4;
const FIRST_BACKOFF_MS = 400;
const MAX_BACKOFF_MS = 10_000;
/** With a longer Retry-After the error is thrown, and the caller decides whether to wait. */
const MAX_RETRY_AFTER_MS = 60_000;
const MAX_TIMER_MS = 2 ** 31 - 1;
const TRANSIENT_STATUSES = [408, 429, 502, 503, 504];
const PRINTABLE_ASCII = /^[ -~]+$/;

export interface Call<Result> extends NotifyOptions {
  query?: Record<string, string | number | boolean | Date | null | undefined>;
  body?: unknown;
  /**
   * The call is not idempotent, so it is retried only after a 429, when it is known not to have
   * run.
   */
  once?: boolean;
  /**
   * Called with each successful response. Returns the body of another try if part of the work
   * remains.
   */
  remainder?: (result: Result) => object | undefined;
}

/** Makes HTTP calls to one service, with timeouts and retries. */
export class Connection {
  private readonly baseUrl: string;
  private readonly defaults: CallOptions;
  private readonly fetch?: typeof fetch;
  /** A `#` field, so that logging a client does not print the key. */
  readonly #apiKey?: string;

  constructor({ baseUrl, apiKey, fetch, ...defaults }: NotifyClientOptions) {
    this.baseUrl = checkedBaseUrl(baseUrl);
    this.#apiKey = apiKey?.trim() ? headerValue('apiKey', apiKey.trim()) : undefined;
    this.fetch = fetch;
    this.defaults = defaults;
  }

  async call<Result>(method: string, path: string, call: Call<Result> = {}): Promise<Result> {
    const { signal, waitSeconds = 0, retries = this.defaults.retries ?? DEFAULT_RETRIES } = call;
    const timeoutMs = call.timeoutMs ?? this.defaults.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    if (!(timeoutMs > 0)) throw new TypeError('timeoutMs must be above 0');
    if (!(retries >= 0)) throw new TypeError('retries must be 0 or more');
    if (!(waitSeconds >= 0)) throw new TypeError('waitSeconds must be 0 or more');

    // The request is built once, so that every try carries the same idempotency key.
    const url = this.baseUrl + path + queryString(call.query);
    const request = { method, headers: this.headersOf(call), body: JSON.stringify(call.body) };
    let mayBeDone = false;

    for (let retry = 0; ; retry++) {
      let waitMs = backoffMs(retry);
      try {
        const deadlineMs = timeoutMs + waitSeconds * 1000;
        const result = (await this.exchange(url, request, deadlineMs, signal)) as Result;
        const remainder = call.remainder?.(result);
        if (!remainder || retry >= retries) return result;
        request.body = JSON.stringify(remainder);
      } catch (error) {
        if (!(error instanceof NotifyError)) throw error;
        const { status, retryAfterMs = 0 }: Partial<NotifyApiError> =
          error instanceof NotifyApiError ? error : {};
        // An earlier try, whose response was lost, has already deleted the resource.
        if (method === 'DELETE' && status === 404 && mayBeDone) return undefined as Result;
        mayBeDone ||= status !== 429;

        const transient = status === undefined || TRANSIENT_STATUSES.includes(status);
        const repeatable = transient && !(call.once && mayBeDone);
        if (!repeatable || retry >= retries || retryAfterMs > MAX_RETRY_AFTER_MS) {
          error.idempotencyKey = call.idempotencyKey;
          throw error;
        }
        waitMs += retryAfterMs;
      }
      await sleep(waitMs, signal);
    }
  }

  /** Makes one GET with no deadline, and leaves the body of a successful answer to the caller. */
  async open(path: string, call: CallOptions): Promise<Response> {
    const send = this.fetch ?? fetch;
    // Without `no-store` a browser makes a second tab's request wait for the first one's to end.
    const init = { headers: this.headersOf(call), signal: call.signal, cache: 'no-store' as const };
    const response = await send(this.baseUrl + path, { ...init, redirect: 'manual' });
    if (!response.ok) readAnswer(response, await response.text());
    return response;
  }

  private headersOf({ headers, body, idempotencyKey, waitSeconds }: Call<never>): Headers {
    const all = new Headers(this.defaults.headers);
    new Headers(headers).forEach((value, name) => all.set(name, value));
    if (this.#apiKey) all.set('authorization', `Bearer ${this.#apiKey}`);
    if (body !== undefined) all.set('content-type', 'application/json');
    if (waitSeconds) all.set('prefer', `wait=${Math.ceil(waitSeconds)}`);
    if (idempotencyKey !== undefined) {
      all.set('idempotency-key', headerValue('idempotencyKey', idempotencyKey));
    }
    return all;
  }

  private async exchange(url: string, init: RequestInit, deadlineMs: number, signal?: AbortSignal) {
    signal?.throwIfAborted();
    // Not AbortSignal.any: on Node 20 it can lose a timeout to the garbage collector.
    const controller = new AbortController();
    const end = () => controller.abort();
    const timer = setTimeout(end, Math.min(deadlineMs, MAX_TIMER_MS));
    signal?.addEventListener('abort', end);
    try {
      // Following a redirect would turn a POST into a GET.
      const send = this.fetch ?? fetch;
      const response = await send(url, { ...init, redirect: 'manual', signal: controller.signal });
      return readAnswer(response, await response.text());
    } catch (error) {
      if (error instanceof NotifyError) throw error;
      signal?.throwIfAborted();
      if (controller.signal.aborted) {
        throw new NotifyConnectionError('timeout', `${this.baseUrl} took over ${deadlineMs} ms`);
      }
      const { message, cause } = error as Error & { cause?: { code?: string; message?: string } };
      const reason = `${this.baseUrl} did not answer (${cause?.code ?? cause?.message ?? message})`;
      throw new NotifyConnectionError('unreachable', reason, { cause: error });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
    }
  }
}

/** A template tag that escapes each value as one path segment. */
export function path(fixed: TemplateStringsArray, ...values: string[]): string {
  const segments = values.map((value) => {
    // URL parsing drops "." and "..", even when escaped. With those or an empty segment the call
    // would reach another route.
    if (/^\.{0,2}$/.test(value ?? '')) {
      throw new TypeError(`${JSON.stringify(value)} cannot be an id or a name`);
    }
    return encodeURIComponent(value);
  });
  return String.raw(fixed, ...segments);
}

function checkedBaseUrl(baseUrl: string | URL): string {
  const url = URL.canParse(String(baseUrl)) ? new URL(baseUrl) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search) {
    throw new TypeError('baseUrl must be like http://localhost:3000, with no login or query');
  }
  return url.origin + url.pathname.replace(/\/+$/, '');
}

/**
 * Validates a header value first, as `Headers` would quote it in its error and it may be a secret.
 */
function headerValue(option: string, value: string): string {
  if (PRINTABLE_ASCII.test(value)) return value;
  throw new TypeError(`${option} must be printable ASCII, and not empty`);
}

function queryString(query: Call<never>['query'] = {}): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value === undefined || value === null) continue;
    parameters.set(name, typeof value === 'object' ? value.toISOString() : String(value));
  }
  return parameters.size > 0 ? `?${parameters.toString()}` : '';
}

/** Jittered, so that callers who failed together do not come back together. */
function backoffMs(retry: number): number {
  return Math.min(FIRST_BACKOFF_MS * 2 ** retry, MAX_BACKOFF_MS) * (0.5 + Math.random() / 2);
}

/** Resolves early on an abort, without throwing; the next request throws the abort's reason. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', wake);
  });
}

import { Connection, sleep, type Call } from './connection.js';
import { NotifyApiError } from './errors.js';
import { readEvents } from './event-stream.js';
import type {
  InboxCounts,
  InboxItem,
  InboxPage,
  InboxPreferences,
  InboxSwitches,
} from './server-types.js';
import type { CallOptions, NotifyClientOptions } from './types.js';

const FIRST_RECONNECT_MS = 500;
const MAX_RECONNECT_MS = 30_000;
const MAX_RETRY_AFTER_MS = 3_600_000;
/** A stream that ends sooner than this counts as a failure, though it opened. */
const STEADY_MS = 10_000;

/** The token, or the whole answer of `POST /users/:id/inbox-token`. */
type Token = string | { token: string };

type InLanguage = CallOptions & { locale?: string };

export interface InboxClientOptions extends Omit<NotifyClientOptions, 'apiKey'> {
  /** Asks your backend for the user's token. Called again when the token has expired. */
  getToken: () => Token | Promise<Token>;
}

export type InboxQuery = {
  limit?: number;
  cursor?: string | null;
  unread?: boolean;
  archived?: boolean;
};

/** One of an item's buttons. */
export type InboxAction = NonNullable<InboxItem['actions']>[number];

/** The items with these ids, or the item `upTo` and all older ones. */
export type InboxSelection = { ids: string[] } | { upTo: string };

/** One user's inbox, from their browser or app. */
export class InboxClient {
  private readonly connection: Connection;
  private readonly getToken: InboxClientOptions['getToken'];
  #token?: Promise<string>;

  constructor({ getToken, ...options }: InboxClientOptions) {
    if (typeof getToken !== 'function') throw new TypeError('getToken must be a function');
    this.getToken = getToken;
    this.connection = new Connection(options);
  }

  /** One page, newest first, with the counts of the whole inbox. */
  list(query: InboxQuery = {}, options?: CallOptions): Promise<InboxPage> {
    return this.call('GET', '/inbox', { ...options, query });
  }

  /** Marks items seen, which stops their fallbacks. Call it for the items that you have shown. */
  markSeen(items: InboxSelection, options?: CallOptions): Promise<InboxCounts> {
    return this.call('POST', '/inbox/seen', { ...options, body: items });
  }

  markRead(items: InboxSelection, options?: CallOptions): Promise<InboxCounts> {
    return this.call('POST', '/inbox/read', { ...options, body: items });
  }

  markUnread(items: InboxSelection, options?: CallOptions): Promise<InboxCounts> {
    return this.call('POST', '/inbox/unread', { ...options, body: items });
  }

  archive(items: InboxSelection, options?: CallOptions): Promise<InboxCounts> {
    return this.call('POST', '/inbox/archive', { ...options, body: items });
  }

  /** The declared categories, and the user's switches for them. */
  getPreferences({ locale, ...options }: InLanguage = {}): Promise<InboxPreferences> {
    return this.call('GET', '/inbox/preferences', { ...options, query: { locale } });
  }

  /** Changes the switches given, such as `{ news: { email: false } }`. */
  patchPreferences(
    preferences: InboxSwitches,
    { locale, ...options }: InLanguage = {},
  ): Promise<InboxPreferences> {
    const call = { ...options, query: { locale }, body: { preferences } };
    return this.call('PATCH', '/inbox/preferences', call);
  }

  /**
   * Calls `onChange` whenever the inbox should be fetched, the first time too, until the returned
   * function is called. While no stream can be had it does so after each try, as a slow poll.
   */
  watch(onChange: () => void): () => void {
    const stopper = new AbortController();
    // Use a microtask, so that an error from `onChange` is reported and not taken for a lost
    // stream.
    const notifyChange = () => queueMicrotask(() => stopper.signal.aborted || onChange());
    void this.keepWatching(notifyChange, stopper.signal);
    return () => stopper.abort();
  }

  private async keepWatching(onChange: () => void, signal: AbortSignal): Promise<void> {
    for (let failures = 0; !signal.aborted; failures++) {
      const startedAt = Date.now();
      let retryAfterMs = 0;
      const expired = await this.listen(onChange, signal).catch((error: unknown) => {
        if (error instanceof NotifyApiError) retryAfterMs = error.retryAfterMs ?? 0;
        // A fetch now would be one more request to a service that has asked for a pause.
        if (retryAfterMs === 0) onChange();
      });
      if (expired || Date.now() - startedAt >= STEADY_MS) failures = 0;
      // Jittered, so that the users of a replica that stopped do not come back together.
      const longestMs = Math.min(FIRST_RECONNECT_MS * 2 ** failures, MAX_RECONNECT_MS);
      const backoffMs = longestMs * (0.5 + Math.random() / 2);
      await sleep(Math.min(retryAfterMs, MAX_RETRY_AFTER_MS) + backoffMs, signal);
      if (retryAfterMs > 0) onChange();
    }
  }

  /** Resolves when the stream ends: with true if it ended because the token expired. */
  private listen(onChange: () => void, signal: AbortSignal): Promise<boolean> {
    return this.withToken(async (headers, forget) => {
      const open = (signal: AbortSignal) =>
        this.connection.open('/inbox/events', { headers, signal });
      for await (const event of readEvents(open, signal)) {
        if (event === 'expired') {
          forget();
          return true;
        }
        onChange();
      }
      return false;
    });
  }

  private call<Result>(method: string, path: string, call: Call<Result>): Promise<Result> {
    return this.withToken((headers) =>
      this.connection.call(method, path, { ...call, headers: { ...call.headers, ...headers } }),
    );
  }

  /** Calls that overlap share one token, and one renewal of it. */
  private async withToken<Result>(
    use: (headers: Record<string, string>, forget: () => void) => Promise<Result>,
    mayRenew = true,
  ): Promise<Result> {
    const token = (this.#token ??= this.fetchToken());
    const forget = () => {
      if (this.#token === token) this.#token = undefined;
    };
    let authorization: string | undefined;
    try {
      authorization = `Bearer ${await token}`;
      return await use({ authorization }, forget);
    } catch (error) {
      const refused = error instanceof NotifyApiError && error.status === 401;
      if (refused || !authorization) forget();
      if (refused && mayRenew) return this.withToken(use, false);
      throw error;
    }
  }

  private async fetchToken(): Promise<string> {
    const result = await this.getToken();
    const token: unknown = typeof result === 'object' ? result?.token : result;
    // Validate here, since `Headers` would quote a malformed token in its error.
    if (typeof token === 'string' && /^\s*[!-~]+\s*$/.test(token)) return token.trim();
    throw new TypeError('getToken must resolve with the token, or with { token }');
  }
}

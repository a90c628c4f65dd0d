import { sleep } from './connection.js';
import type { InboxClient, InboxQuery } from './inbox-client.js';
import type { InboxItem } from './server-types.js';

const PAGE_SIZE = 20;
const LARGEST_PAGE = 200;
/** The pause between fetches, so that a burst of events causes a few fetches and not one each. */
const PAUSE_MS = 150;
const RETRY_MS = 15_000;

export interface FeedState {
  /** Absent until the first answer. */
  items?: InboxItem[];
  hasOlder?: boolean;
  loadingOlder?: boolean;
  unread?: number;
  unseen?: number;
  /** Why the latest call failed. While it is set, what is shown may be out of date. */
  error?: Error;
}

export interface FeedOptions extends Pick<InboxQuery, 'unread' | 'archived'> {
  pageSize?: number;
}

/**
 * Holds an inbox's state for the widget and `useInbox`, and refetches all of it after any change so
 * that it cannot drift.
 */
export class Feed {
  state: FeedState = {};
  private readonly listeners = new Set<() => void>();
  private readonly pageSize: number;
  private readonly filter: InboxQuery;
  private wanted: number;
  private stale = false;
  private fetching?: Promise<void>;
  private retryTimer?: ReturnType<typeof setTimeout>;
  private stopWatching?: () => void;

  constructor(
    /** Absent until the page has said how to get a token. */
    private readonly client: InboxClient | undefined,
    { pageSize = PAGE_SIZE, ...filter }: FeedOptions = {},
  ) {
    this.wanted = this.pageSize = pageSize;
    this.filter = filter;
  }

  /** Calls `listener` after each change of `state`, until the returned function is called. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  resume(): void {
    this.pause();
    this.stopWatching = this.client?.watch(() => void this.refresh());
    // Fetch now instead of waiting for the stream to open, which a proxy may delay.
    void this.refresh();
  }

  pause(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
    clearTimeout(this.retryTimer);
  }

  /** Resolves once the state is at least as new as this call. */
  refresh(): Promise<void> {
    this.stale = true;
    return (this.fetching ??= this.fetchUntilFresh());
  }

  async showOlder(): Promise<void> {
    this.wanted = (this.state.items?.length ?? 0) + this.pageSize;
    this.update({ loadingOlder: true });
    await this.refresh();
    this.update({ loadingOlder: false });
  }

  showNewest(): void {
    this.wanted = this.pageSize;
    this.update({
      items: this.state.items?.slice(0, this.pageSize),
      hasOlder: this.state.hasOlder || (this.state.items?.length ?? 0) > this.pageSize,
    });
  }

  async change(call: (client: InboxClient) => Promise<unknown>): Promise<void> {
    try {
      if (this.client) await call(this.client);
      await this.refresh();
    } catch (error) {
      this.fail(error);
    }
  }

  private async fetchUntilFresh(): Promise<void> {
    while (this.stale) {
      this.stale = false;
      await this.fetch().catch((error: unknown) => this.fail(error));
      if (this.stale) await sleep(PAUSE_MS);
    }
    this.fetching = undefined;
  }

  private async fetch(): Promise<void> {
    if (!this.client) return;
    const items: InboxItem[] = [];
    for (let cursor: string | null = null; ;) {
      const limit = Math.max(1, Math.min(this.wanted - items.length, LARGEST_PAGE));
      const page = await this.client.list({ ...this.filter, limit, cursor });
      items.push(...page.items);
      cursor = page.nextCursor;
      if (cursor && items.length < this.wanted) continue;
      const { unread, unseen } = page;
      return this.update({ items, hasOlder: cursor !== null, unread, unseen, error: undefined });
    }
  }

  private fail(error: unknown): void {
    this.update({ error: error instanceof Error ? error : new Error(String(error)) });
    clearTimeout(this.retryTimer);
    if (this.stopWatching) this.retryTimer = setTimeout(() => void this.refresh(), RETRY_MS);
  }

  private update(changes: FeedState): void {
    this.state = { ...this.state, ...changes };
    for (const listener of this.listeners) listener();
  }
}

import { sleep } from '../client/connection.js';
import type { InboxClient, InboxItem } from '../client/inbox.js';

const PAGE_SIZE = 20;
const LARGEST_PAGE = 200;
/** The pause between fetches, so that a burst of events causes a few fetches and not one each. */
const PAUSE_MS = 150;
const RETRY_MS = 15_000;

export interface FeedState {
  /** Absent until the first answer. */
  items?: InboxItem[];
  hasOlder?: boolean;
  unread?: number;
  /** The latest call failed, so what is shown may be out of date. */
  failed?: boolean;
}

/** Holds the widget's state, and refetches all of it after any change so that it cannot drift. */
export class Feed {
  state: FeedState = {};
  private wanted = PAGE_SIZE;
  private stale = false;
  private fetching?: Promise<void>;
  private retryTimer?: ReturnType<typeof setTimeout>;
  private stopWatching?: () => void;

  constructor(
    /** Absent until the page has said how to get a token. */
    private readonly client: InboxClient | undefined,
    private readonly onChange: () => void,
  ) {}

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

  showOlder(): Promise<void> {
    this.wanted = (this.state.items?.length ?? 0) + PAGE_SIZE;
    return this.refresh();
  }

  showNewest(): void {
    this.wanted = PAGE_SIZE;
    this.update({
      items: this.state.items?.slice(0, PAGE_SIZE),
      hasOlder: this.state.hasOlder || (this.state.items?.length ?? 0) > PAGE_SIZE,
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
      const page = await this.client.list({ limit, cursor });
      items.push(...page.items);
      cursor = page.nextCursor;
      if (cursor && items.length < this.wanted) continue;
      return this.update({ items, hasOlder: cursor !== null, unread: page.unread, failed: false });
    }
  }

  private fail(error: unknown): void {
    if (!this.state.failed) console.warn('<notify-inbox>', error);
    this.update({ failed: true });
    clearTimeout(this.retryTimer);
    if (this.stopWatching) this.retryTimer = setTimeout(() => void this.refresh(), RETRY_MS);
  }

  private update(changes: FeedState): void {
    this.state = { ...this.state, ...changes };
    this.onChange();
  }
}

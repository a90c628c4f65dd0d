import type { Feed } from '../inbox-feed.js';

type Mark = (ids: string | string[]) => Promise<void>;

/** Each resolves once the state shows its result. None rejects: a failure sets `error`. */
export interface InboxMethods {
  /** Marks items seen, which stops their fallbacks. Call it for the items that you have shown. */
  markSeen: Mark;
  markRead: Mark;
  markUnread: Mark;
  archive: Mark;
  /** Marks the newest listed item and all older ones read. One that arrives meanwhile stays unread. */
  markAllRead: () => Promise<void>;
  /** Adds a page of older items. */
  loadMore: () => Promise<void>;
  refresh: () => Promise<void>;
}

export function methodsOf(feed: Feed): InboxMethods {
  const mark =
    (method: 'markSeen' | 'markRead' | 'markUnread' | 'archive'): Mark =>
    async (given) => {
      const ids = [given].flat();
      // An effect that marks the unseen items runs after each fetch, and must not cause another.
      if (ids.length > 0) await feed.change((client) => client[method]({ ids }));
    };
  return {
    markSeen: mark('markSeen'),
    markRead: mark('markRead'),
    markUnread: mark('markUnread'),
    archive: mark('archive'),
    async markAllRead() {
      const newest = feed.state.items?.[0];
      if (newest) await feed.change((client) => client.markRead({ upTo: newest.id }));
    },
    async loadMore() {
      if (feed.state.hasOlder) await feed.showOlder();
    },
    refresh: () => feed.refresh(),
  };
}

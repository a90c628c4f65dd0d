import { useCallback, useEffect, useMemo, useSyncExternalStore } from 'react';
import { browserClient, isBrowser, runWhileVisible } from '../browser-feed.js';
import { Feed, type FeedState } from '../inbox-feed.js';
import type { InboxItem } from '../inbox.js';
import { methodsOf, type InboxMethods } from './methods.js';
import { useSession, type InboxSessionOptions } from './session.js';

export interface UseInboxOptions extends InboxSessionOptions {
  /** How many items to fetch at first, and to add with each `loadMore`. 20 by default. */
  pageSize?: number;
  /** Lists only the unread items, or only the archived. The counts stay those of the whole inbox. */
  filter?: 'unread' | 'archived';
}

export interface UseInboxResult extends InboxMethods {
  /** Newest first. */
  items: InboxItem[];
  unread: number;
  unseen: number;
  /** True until the first answer or error, and false while signed out. */
  isLoading: boolean;
  /** Why the latest call failed. The next fetch that succeeds clears it. */
  error: Error | undefined;
  hasMore: boolean;
  isLoadingMore: boolean;
}

const NO_ITEMS: InboxItem[] = [];
const SERVER_STATE: FeedState = {};

/** One user's inbox, kept live through the event stream for as long as the component is mounted. */
export function useInbox(options: UseInboxOptions): UseInboxResult {
  const { pageSize, filter } = options;
  if (pageSize !== undefined && !(Number.isInteger(pageSize) && pageSize > 0)) {
    throw new TypeError('pageSize must be a whole number above 0');
  }
  const session = useSession(options);
  const client = useMemo(
    () => (session && isBrowser() ? browserClient(session.baseUrl, session.getToken) : undefined),
    [session],
  );
  const feed = useMemo(
    () => new Feed(client, { pageSize, ...(filter && { [filter]: true }) }),
    [client, pageSize, filter],
  );
  useEffect(() => client && runWhileVisible(feed), [client, feed]);

  const state = useSyncExternalStore(
    useCallback((listener: () => void) => feed.subscribe(listener), [feed]),
    () => feed.state,
    () => SERVER_STATE,
  );
  const methods = useMemo(() => methodsOf(feed), [feed]);

  return {
    items: state.items ?? NO_ITEMS,
    unread: state.unread ?? 0,
    unseen: state.unseen ?? 0,
    isLoading: session !== undefined && !state.items && !state.error,
    error: state.error,
    hasMore: state.hasOlder ?? false,
    isLoadingMore: state.loadingOlder ?? false,
    ...methods,
  };
}

// How the widget and `useInbox` run a feed in a page.
import { InboxClient, type InboxClientOptions } from './inbox-client.js';
import type { Feed } from './inbox-feed.js';

// The client compiles with the server, which has no DOM types.
declare const document: EventTarget & { hidden: boolean; baseURI: string };
declare const window: EventTarget;

export function isBrowser(): boolean {
  return typeof document !== 'undefined';
}

/** Uses `keepalive`, so that "mark as read" is still sent when the click also leaves the page. */
const send: typeof fetch = (url, init) =>
  fetch(url, { ...init, keepalive: init?.method === 'POST' });

/** A client for a page, whose `url` may be a path on the page's own site. */
export function browserClient(url: string, getToken: InboxClientOptions['getToken']): InboxClient {
  const baseUrl = new URL(url, document.baseURI);
  return new InboxClient({ baseUrl, getToken, fetch: send, retries: 1 });
}

/**
 * Keeps a feed live until the returned function is called. A hidden tab closes its stream: all tabs
 * share a browser's six HTTP/1.1 connections to a host.
 */
export function runWhileVisible(feed: Feed): () => void {
  const follow = () => (document.hidden ? feed.pause() : feed.resume());
  document.addEventListener('visibilitychange', follow);
  window.addEventListener('online', follow);
  follow();
  return () => {
    document.removeEventListener('visibilitychange', follow);
    window.removeEventListener('online', follow);
    feed.pause();
  };
}

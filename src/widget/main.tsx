import { render } from 'preact';
import { InboxClient, type InboxClientOptions, type InboxItem } from '../client/inbox.js';
import { Bell } from './bell.js';
import { Feed } from './feed.js';
import { stringsFrom, type StringOverrides } from './strings.js';
import { localeOf } from './time.js';
import css from './widget.css';

/**
 * The default URL is the service that served this script. An ES module has no `currentScript`, and
 * falls back to the page's own site.
 */
const script = document.currentScript?.getAttribute('src');
const HOME = script ? new URL('..', new URL(script, document.baseURI)).href : '/';

// A constructed sheet passes any Content-Security-Policy, where a <style> would not.
const sheet = new CSSStyleSheet();
sheet.replaceSync(css);

class NotifyInbox extends HTMLElement {
  static readonly observedAttributes = ['url', 'lang'];
  readonly #root = this.attachShadow({ mode: 'open' });
  #getToken?: InboxClientOptions['getToken'];
  #strings?: StringOverrides;
  #feed?: Feed;
  #listening?: AbortController;

  constructor() {
    super();
    this.#root.adoptedStyleSheets = [sheet];
    // A property that the page set before this script ran hides its accessor, so set it again.
    for (const name of ['getToken', 'strings', 'url']) {
      if (!Object.hasOwn(this, name)) continue;
      const value: unknown = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
  }

  get url(): string {
    return this.getAttribute('url')?.trim() || HOME;
  }
  set url(url: string) {
    this.setAttribute('url', url);
  }

  get getToken(): InboxClientOptions['getToken'] | undefined {
    return this.#getToken;
  }
  /** A new function may mean another user, so the former user's state is discarded. */
  set getToken(getToken) {
    if (getToken === this.#getToken) return;
    this.#getToken = getToken;
    this.#restart();
  }

  get strings(): StringOverrides | undefined {
    return this.#strings;
  }
  set strings(strings) {
    this.#strings = strings;
    this.#draw();
  }

  connectedCallback(): void {
    const { signal } = (this.#listening = new AbortController());
    document.addEventListener('visibilitychange', () => this.#followVisibility(), { signal });
    addEventListener('online', () => this.#followVisibility(), { signal });
    this.#restart();
  }

  disconnectedCallback(): void {
    this.#listening?.abort();
    this.#listening = undefined;
    this.#restart();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (name === 'url' && before !== after) this.#restart();
    else this.#draw();
  }

  #restart(): void {
    this.#feed?.pause();
    this.#feed = undefined;
    render(null, this.#root);
    const getToken = this.#getToken;
    if (!this.#listening) return;
    const baseUrl = new URL(this.url, document.baseURI);
    const client = getToken
      ? new InboxClient({ baseUrl, getToken, fetch: send, retries: 1 })
      : undefined;
    this.#feed = new Feed(client, () => this.#draw());
    this.#followVisibility();
    this.#draw();
  }

  /**
   * A hidden tab closes its stream: all tabs share a browser's six HTTP/1.1 connections to a host.
   */
  #followVisibility(): void {
    if (document.hidden) this.#feed?.pause();
    else this.#feed?.resume();
  }

  #draw(): void {
    if (!this.#feed) return;
    const onChoose = (detail: InboxItem) =>
      this.dispatchEvent(
        new CustomEvent('itemclick', { detail, bubbles: true, composed: true, cancelable: true }),
      );
    const view = { feed: this.#feed, strings: stringsFrom(this.#strings), locale: localeOf(this) };
    render(<Bell {...view} onChoose={onChoose} />, this.#root);
  }
}

/** Uses `keepalive`, so that "mark as read" is still sent when the click also leaves the page. */
const send: typeof fetch = (url, init) =>
  fetch(url, { ...init, keepalive: init?.method === 'POST' });

if (!customElements.get('notify-inbox')) customElements.define('notify-inbox', NotifyInbox);

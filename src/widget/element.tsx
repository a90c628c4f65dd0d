import { render } from 'preact';
import { browserClient, runWhileVisible } from '../client/browser-feed.js';
import { Feed } from '../client/inbox-feed.js';
import type { InboxClientOptions } from '../client/inbox.js';
import { stringsFrom, type StringOverrides } from '../client/widget-strings.js';
import { Bell } from './bell.js';
import { localeOf } from './time.js';

let defaultUrl = '/';

// A constructed sheet passes any Content-Security-Policy, where a <style> would not.
const sheet = new CSSStyleSheet();
sheet.replaceSync(WIDGET_CSS);

class NotifyInbox extends HTMLElement {
  static readonly observedAttributes = ['url', 'lang'];
  readonly #root = this.attachShadow({ mode: 'open' });
  #getToken?: InboxClientOptions['getToken'];
  #strings?: StringOverrides;
  #feed?: Feed;
  #stop?: () => void;
  #connected = false;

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
    return this.getAttribute('url')?.trim() || defaultUrl;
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
    this.#connected = true;
    this.#restart();
  }

  disconnectedCallback(): void {
    this.#connected = false;
    this.#restart();
  }

  attributeChangedCallback(name: string, before: string | null, after: string | null): void {
    if (name === 'url' && before !== after) this.#restart();
    else this.#draw();
  }

  #restart(): void {
    this.#stop?.();
    this.#feed = this.#stop = undefined;
    render(null, this.#root);
    if (!this.#connected) return;
    const feed = new Feed(this.#getToken ? browserClient(this.url, this.#getToken) : undefined);
    let failed = false;
    feed.subscribe(() => {
      const { error } = feed.state;
      if (error && !failed) console.warn('<notify-inbox>', error);
      failed = Boolean(error);
      this.#draw();
    });
    this.#feed = feed;
    this.#stop = runWhileVisible(feed);
    this.#draw();
  }

  #draw(): void {
    if (!this.#feed) return;
    const view = { feed: this.#feed, strings: stringsFrom(this.#strings), locale: localeOf(this) };
    render(
      <Bell
        {...view}
        onChoose={(item) => this.#emit('itemclick', item)}
        onAction={(item, action) => this.#emit('actionclick', { item, action })}
      />,
      this.#root,
    );
  }

  #emit(type: string, detail: object): boolean {
    const init = { detail, bubbles: true, composed: true, cancelable: true };
    return this.dispatchEvent(new CustomEvent(type, init));
  }
}

/** Defines `<notify-inbox>` once. An element with no `url` of its own uses this one. */
export function defineWidget(url = defaultUrl): void {
  if (customElements.get('notify-inbox')) return;
  defaultUrl = url;
  customElements.define('notify-inbox', NotifyInbox);
}

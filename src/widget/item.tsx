import { useState } from 'preact/hooks';
import type { InboxItem } from '../client/inbox.js';
import { isSafeLink } from '../inbox/safe-link.js';
import type { Feed } from './feed.js';
import { Icon } from './icon.js';
import type { Strings } from './strings.js';
import { timeAgo } from './time.js';

const LONG_BODY = /^(.{240}|(.*?\n){4})/s;

export interface ViewProps {
  feed: Feed;
  strings: Strings;
  locale?: string;
  /** Returns `false` if the page will handle the click itself. */
  onChoose: (item: InboxItem) => boolean;
}

export function Item({ item, feed, strings, locale, onChoose }: ViewProps & { item: InboxItem }) {
  const { id, title, body, url, readAt } = item;
  const [expanded, setExpanded] = useState(false);
  const isCut = !expanded && LONG_BODY.test(body ?? '');
  const link = url && isSafeLink(url) ? new URL(url, location.href) : undefined;
  const createdAt = new Date(item.createdAt);
  const own = { ids: [id] };

  const markRead = () => readAt ?? void feed.change((client) => client.markRead(own));
  function choose(event: MouseEvent) {
    markRead();
    const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
    if (!opensElsewhere && !onChoose(item)) event.preventDefault();
  }
  function expand({ currentTarget }: { currentTarget: HTMLElement }) {
    currentTarget.closest('li')?.focus();
    setExpanded(true);
  }

  const text = (
    <>
      {!readAt && <span class="spoken">{strings.unread}: </span>}
      {title && (
        <span class="title" id={id} dir="auto">
          {title}
        </span>
      )}
      {body && (
        <span class={isCut ? 'body cut' : 'body'} id={title ? undefined : id} dir="auto">
          {body}
        </span>
      )}
    </>
  );
  const toggle = readAt ? strings.markUnread : strings.markRead;

  return (
    <li class={readAt ? undefined : 'unread'} part={readAt ? 'item' : 'item unread'} tabIndex={-1}>
      {link ? (
        <a
          class="text"
          href={link.href}
          target={link.origin === location.origin ? undefined : '_blank'}
          rel="noopener"
          onClick={choose}
          onAuxClick={({ button }) => button === 1 && markRead()}
        >
          {text}
        </a>
      ) : (
        <button class="text" onClick={choose}>
          {text}
        </button>
      )}
      <div class="foot">
        <time dateTime={item.createdAt} title={createdAt.toLocaleString(locale)}>
          {timeAgo(createdAt, locale)}
        </time>
        {isCut && (
          <button class="link" aria-describedby={id} onClick={expand}>
            {strings.expand}
          </button>
        )}
        <span class="actions">
          <button
            class="icon"
            title={toggle}
            aria-label={toggle}
            aria-describedby={id}
            onClick={() =>
              readAt ? void feed.change((client) => client.markUnread(own)) : markRead()
            }
          >
            <Icon name={readAt ? 'unread' : 'check'} />
          </button>
          <button
            class="icon"
            title={strings.archive}
            aria-label={strings.archive}
            aria-describedby={id}
            onClick={() => void feed.change((client) => client.archive(own))}
          >
            <Icon name="archive" />
          </button>
        </span>
      </div>
    </li>
  );
}

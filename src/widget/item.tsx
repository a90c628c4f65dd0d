import { useMemo, useState } from 'preact/hooks';
import type { Feed } from '../client/inbox-feed.js';
import type { InboxAction, InboxItem } from '../client/inbox.js';
import type { Strings } from '../client/widget-strings.js';
import { isSafeLink } from '../inbox/safe-link.js';
import { Avatar } from './avatar.js';
import { Content } from './content.js';
import { parseFormatted } from './formatted.js';
import { Icon } from './icon.js';
import { linkTo, opensElsewhere } from './link.js';
import { timeAgo } from './time.js';

const LONG_BODY = /^(.{240}|(.*?\n){4})/s;

export interface ViewProps {
  feed: Feed;
  strings: Strings;
  locale?: string;
  /** Returns `false` if the page will handle the click itself. */
  onChoose: (item: InboxItem) => boolean;
  /** Returns `false` if the page will handle the click itself. */
  onAction: (item: InboxItem, action: InboxAction) => boolean;
}

export function Item(props: ViewProps & { item: InboxItem }) {
  const { item, feed, strings, locale, onChoose, onAction } = props;
  const { id, body, bodyHtml, imageUrl, readAt } = item;
  const [expanded, setExpanded] = useState(false);
  const formatted = useMemo(() => (bodyHtml ? parseFormatted(bodyHtml) : undefined), [bodyHtml]);
  const isCut = !expanded && LONG_BODY.test(formatted?.text ?? body ?? '');
  const actions = item.actions?.filter(({ url }) => isSafeLink(url)) ?? [];
  const createdAt = new Date(item.createdAt);
  const own = { ids: [id] };

  const markRead = () => readAt ?? void feed.change((client) => client.markRead(own));
  function follow(event: MouseEvent, tellPage: () => boolean) {
    markRead();
    if (!opensElsewhere(event) && !tellPage()) event.preventDefault();
  }
  function expand({ currentTarget }: { currentTarget: HTMLElement }) {
    currentTarget.closest('li')?.focus();
    setExpanded(true);
  }

  const toggle = readAt ? strings.markUnread : strings.markRead;

  return (
    <li class={readAt ? undefined : 'unread'} part={readAt ? 'item' : 'item unread'} tabIndex={-1}>
      {imageUrl && <Avatar url={imageUrl} />}
      <Content
        item={item}
        formatted={formatted}
        isCut={isCut}
        unreadLabel={strings.unread}
        onChoose={(event) => follow(event, () => onChoose(item))}
        onRead={markRead}
        onExpand={() => setExpanded(true)}
      />
      {actions.length > 0 && (
        <div class="actions">
          {actions.map((action) => (
            <a
              {...linkTo(action.url)}
              part="action"
              dir="auto"
              aria-describedby={id}
              onClick={(event) => follow(event, () => onAction(item, action))}
              onAuxClick={({ button }) => button === 1 && markRead()}
            >
              {action.label}
            </a>
          ))}
        </div>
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
        <span class="tools">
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

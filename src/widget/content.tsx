import type { InboxItem } from '../client/inbox.js';
import { isSafeLink } from '../inbox/safe-link.js';
import type { Formatted } from './formatted.js';
import { linkTo } from './link.js';

interface ContentProps {
  item: InboxItem;
  formatted?: Formatted;
  isCut: boolean;
  unreadLabel: string;
  onChoose: (event: MouseEvent) => void;
  onRead: () => void;
  onExpand: () => void;
}

/**
 * An item's title and body, as one link or button. A formatted body may hold links, which must not
 * nest in another, so it stands beside that control and the style sheet stretches the link over it.
 */
export function Content(props: ContentProps) {
  const { item, formatted, onChoose, onRead } = props;
  const { id, title, body, url, readAt } = item;
  const bodyProps = { class: props.isCut ? 'body cut' : 'body', id: title ? undefined : id };

  const label = (
    <>
      {!readAt && <span class="spoken">{props.unreadLabel}: </span>}
      {title && (
        <span class="title" id={id} dir="auto">
          {title}
        </span>
      )}
      {formatted && !title && <span class="spoken">{formatted.text.split('\n')[0]}</span>}
      {!formatted && body && (
        <span {...bodyProps} dir="auto">
          {body}
        </span>
      )}
    </>
  );

  return (
    <div
      class={formatted ? 'content formatted' : 'content'}
      onAuxClick={(event) => event.button === 1 && isOnLink(event) && onRead()}
    >
      {url && isSafeLink(url) ? (
        <a class="text" {...linkTo(url)} onClick={onChoose}>
          {label}
        </a>
      ) : (
        <button class="text" onClick={onChoose}>
          {label}
        </button>
      )}
      {formatted && (
        <div
          {...bodyProps}
          onClick={(event) => (isOnLink(event) ? onRead() : onChoose(event))}
          // The keyboard can reach a link in the part that is cut off.
          onFocusIn={({ currentTarget }) =>
            currentTarget.querySelector(':focus-visible') && props.onExpand()
          }
        >
          {formatted.nodes}
        </div>
      )}
    </div>
  );
}

function isOnLink({ target }: Event): boolean {
  return target instanceof Element && target.closest('a') !== null;
}

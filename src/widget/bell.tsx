import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { InboxAction, InboxItem } from '../client/inbox.js';
import { Icon } from './icon.js';
import type { ViewProps } from './item.js';
import { Panel } from './panel.js';
import { place } from './place.js';

const LARGEST_BADGE = 99;

/** The button and its popover, which the browser closes on Escape or a click elsewhere. */
export function Bell(props: ViewProps) {
  const { feed, strings, locale } = props;
  const { unread = 0 } = feed.state;
  const [open, setOpen] = useState(false);
  const bell = useRef<HTMLButtonElement>(null);
  const panel = useRef<HTMLDivElement>(null);
  const newItemId = useNewItemId(props);

  useLayoutEffect(() => {
    if (!open) return undefined;
    const follow = () => panel.current && bell.current && place(panel.current, bell.current);
    const listening = new AbortController();
    const options = { signal: listening.signal, capture: true, passive: true };
    for (const event of ['resize', 'scroll']) addEventListener(event, follow, options);
    // The popover is only about to show, and has no size yet.
    requestAnimationFrame(() => {
      follow();
      panel.current?.focus({ preventScroll: true });
    });
    void feed.refresh();
    return () => {
      listening.abort();
      feed.showNewest();
    };
  }, [open]);

  function toggle({ newState }: ToggleEvent) {
    const opens = newState === 'open';
    if (!opens && panel.current?.matches(':focus-within')) bell.current?.focus();
    setOpen(opens);
  }
  function closeOnLeaving({ relatedTarget: next }: FocusEvent) {
    const isOutside =
      next instanceof Node && next !== bell.current && !panel.current?.contains(next);
    if (isOutside && open) panel.current?.hidePopover();
  }
  function choose(item: InboxItem) {
    const follows = props.onChoose(item);
    if (item.url || !follows) panel.current?.hidePopover();
    return follows;
  }
  function act(item: InboxItem, action: InboxAction) {
    const follows = props.onAction(item, action);
    panel.current?.hidePopover();
    return follows;
  }

  const label = unread ? `${strings.title}, ${strings.unreadCount(unread)}` : strings.title;
  return (
    <>
      <button
        ref={bell}
        class="bell"
        part="bell"
        aria-label={label}
        aria-haspopup="dialog"
        aria-expanded={open}
        popoverTarget="panel"
      >
        <span key={newItemId} class={newItemId && 'ringing'}>
          <Icon name="bell" />
        </span>
        {unread > 0 && (
          <span class="badge" part="badge" aria-hidden="true">
            {Math.min(unread, LARGEST_BADGE).toLocaleString(locale)}
            {unread > LARGEST_BADGE && '+'}
          </span>
        )}
      </button>
      <div
        ref={panel}
        id="panel"
        part="panel"
        popover="auto"
        role="dialog"
        aria-label={strings.title}
        tabIndex={-1}
        onBeforeToggle={toggle}
        onFocusOut={closeOnLeaving}
      >
        {open && <Panel {...props} onChoose={choose} onAction={act} />}
      </div>
      <span class="spoken" role="status">
        {newItemId && unread > 0 && label}
      </span>
    </>
  );
}

/** The id of the latest item that arrived while the page was open. */
function useNewItemId({ feed: { state } }: ViewProps): string | undefined {
  const known = useRef<{ newestAt?: string; newItemId?: string }>({}).current;
  if (!state.items) return undefined;
  const { id, createdAt = '' } = state.items[0] ?? {};
  if (known.newestAt !== undefined && createdAt > known.newestAt) known.newItemId = id;
  if (createdAt >= (known.newestAt ?? '')) known.newestAt = createdAt;
  return known.newItemId;
}

import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.js';
import { Item, type ViewProps } from './item.js';

const CLOCK_TICK_MS = 30_000;

/** What the open panel holds. */
export function Panel(props: ViewProps) {
  const { feed, strings } = props;
  const { items, hasOlder, unread, error } = feed.state;
  const newest = items?.[0];
  const list = useRef<HTMLDivElement>(null);
  const [, tick] = useState(0);

  useEffect(() => {
    const timer = setInterval(() => tick(Date.now()), CLOCK_TICK_MS);
    return () => clearInterval(timer);
  }, []);

  // Mark items seen only in a visible tab, since that stops the fallback that would tell the user.
  const unseen = items?.filter(({ seenAt }) => !seenAt).map(({ id }) => id) ?? [];
  useEffect(() => {
    if (unseen.length === 0 || document.hidden) return;
    void feed.change((client) => client.markSeen({ ids: unseen }));
  }, [items]);

  // When the item or button that has the focus goes, the row that takes its place gets it.
  const rows = () => [...(list.current?.querySelectorAll<HTMLElement>('li, .older') ?? [])];
  const focused = rows().findIndex((row) => row.matches(':focus-within'));
  useLayoutEffect(() => {
    if (focused < 0 || list.current?.matches(':focus-within')) return;
    (rows()[focused] ?? rows().at(-1) ?? list.current)?.focus();
  });

  function markAllRead() {
    if (newest && unread) void feed.change((client) => client.markRead({ upTo: newest.id }));
  }

  return (
    <>
      <div class="head">
        <h2>{strings.title}</h2>
        {newest && (
          <button class="link" aria-disabled={!unread} onClick={markAllRead}>
            {strings.markAllRead}
          </button>
        )}
        <button class="icon" aria-label={strings.close} popoverTarget="panel">
          <Icon name="close" />
        </button>
      </div>
      {error && (
        <p class="trouble" role="alert">
          {strings.offline}
          <button class="link" onClick={() => feed.resume()}>
            {strings.retry}
          </button>
        </p>
      )}
      <div class="list" ref={list} tabIndex={-1}>
        {newest && (
          <ul>
            {items.map((item) => (
              <Item key={item.id} item={item} {...props} />
            ))}
          </ul>
        )}
        {hasOlder && (
          <button key={items?.length} class="link older" onClick={() => void feed.showOlder()}>
            {strings.older}
          </button>
        )}
        {items?.length === 0 && (
          <p class="empty">
            <Icon name="bell" />
            <strong>{strings.empty}</strong>
            {strings.emptyHint}
          </p>
        )}
        {!items && !error && <p class="empty">{strings.loading}</p>}
      </div>
    </>
  );
}

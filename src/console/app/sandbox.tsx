import { useEffect } from 'preact/hooks';
import { call, type SandboxPage } from './api.js';
import { channelName, shortAddress } from './format.js';
import { LIVE, useResource } from './hooks.js';
import { MessageView } from './messages/message-view.js';
import { href } from './router.js';
import { ChannelIcon, Icon } from './ui/icon.js';
import { Empty, Heading, Loaded, Notice, Time, type ScreenProps } from './ui/page.js';
import { PAGE_SIZE, Pager } from './ui/pager.js';

type Caught = SandboxPage['items'][number];

export function Sandbox({ route, channels }: ScreenProps) {
  const { cursor, message: chosenId } = route.query;
  const list = (limit: number, signal: AbortSignal) =>
    call<SandboxPage>('GET', 'sandbox/messages', { query: { limit, cursor }, signal });
  // A page holds whole messages, so it is fetched again only when there is a new one.
  const newest = useResource((signal) => list(1, signal), cursor, LIVE);
  const page = useResource(
    (signal) => list(PAGE_SIZE, signal),
    [cursor, newest.data?.items[0]?.id],
    {
      keep: true,
    },
  );
  useEffect(() => {
    scrollTo(0, 0);
  }, [chosenId]);
  const isInUse = channels.strategies.some(({ providers }) =>
    providers.some(({ name }) => name === 'sandbox'),
  );

  return (
    <>
      <Heading title="Sandbox" lead="Messages that were caught, and not sent." />
      <Loaded resource={{ ...page, error: page.error ?? newest.error }}>
        {({ items, nextCursor }) => {
          const chosen = items.find(
            ({ id, deliveryId }) => id === chosenId || deliveryId === chosenId,
          );
          const open = chosen ?? items[0];
          if (!open) return <NothingCaught isInUse={isInUse} />;
          return (
            <div class={chosenId ? 'inbox reading' : 'inbox'}>
              <div class="stack">
                <ul class="card picks" aria-label="Caught messages">
                  {items.map((item) => (
                    <li key={item.id}>
                      <a
                        href={href('sandbox', { cursor, message: item.id })}
                        aria-current={item === open}
                      >
                        <ChannelIcon method={item.method} />
                        <strong>{shortAddress(item.to)}</strong>
                        <Time at={item.createdAt} />
                        <span class="muted">{gistOf(item)}</span>
                      </a>
                    </li>
                  ))}
                </ul>
                <Pager route={route} nextCursor={nextCursor} />
              </div>
              <section class="card" aria-label="Message">
                <div class="card-head">
                  <a class="back" href={href('sandbox', { cursor })}>
                    <Icon name="back" />
                    All messages
                  </a>
                  <h2>
                    {channelName(open.method)} to {shortAddress(open.to)}
                  </h2>
                  {open.notificationId && (
                    <a href={href(`notifications/${open.notificationId}`)}>Timeline</a>
                  )}
                </div>
                {chosenId && !chosen && (
                  <Notice tone="warn">
                    That message is not on this page, so the first is shown.
                  </Notice>
                )}
                <MessageView key={open.id} {...open} />
              </section>
            </div>
          );
        }}
      </Loaded>
    </>
  );
}

function NothingCaught({ isInUse }: { isInUse: boolean }) {
  return isInUse ? (
    <Empty icon="box" title="Nothing has been caught yet">
      <p>A message on a channel with no provider lands here, as its recipient would see it.</p>
      <a class="button primary" href={href('send')}>
        Send a test
      </a>
    </Empty>
  ) : (
    <Empty icon="box" title="The sandbox is off">
      <p>
        Start the service with <code>SANDBOX=true</code> to catch messages here.
      </p>
    </Empty>
  );
}

function gistOf({ content }: Caught): string {
  if (!content) return 'Sensitive content';
  const gist = content.subject ?? content.title ?? content.text ?? content.body;
  return typeof gist === 'string' ? gist.slice(0, 200) : 'No visible text';
}

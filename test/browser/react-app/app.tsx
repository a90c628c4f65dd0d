import { StrictMode, useEffect, useState, version } from 'react';
import { Inbox, useInbox, type InboxSessionOptions } from 'nest-notify/client/react';

export function App({ baseUrl }: { baseUrl: string }) {
  return (
    <StrictMode>
      <Shop baseUrl={baseUrl} />
    </StrictMode>
  );
}

function Shop({ baseUrl }: { baseUrl: string }) {
  const [user, setUser] = useState<{ id: string; token?: string } | undefined>({ id: '42' });
  const [route, setRoute] = useState('/');
  const [renders, setRenders] = useState(0);
  const [mounted, setMounted] = useState(true);
  const getToken = (id = user?.id) => fetch(`/token?user=${id}`).then((answer) => answer.json());
  const session = user?.token
    ? { baseUrl, token: user.token }
    : { baseUrl, userId: user?.id, getToken: () => getToken() };

  return (
    <main>
      <h1>{`React ${version} at ${route}`}</h1>
      <button onClick={() => setRenders(renders + 1)}>Render</button>
      <button onClick={() => setUser({ id: '7' })}>Switch user</button>
      <button onClick={() => setUser(undefined)}>Sign out</button>
      <button onClick={() => setUser({ id: '42', token: 'wrong' })}>Wrong token</button>
      <button onClick={async () => setUser({ id: '42', ...(await getToken('42')) })}>Token</button>
      <button onClick={() => setMounted(false)}>Unmount</button>
      {mounted && (
        <>
          <Inbox
            {...session}
            className="bell"
            style={{ '--notify-size': '48px' }}
            strings={{ title: `News ${renders}` }}
            onItemClick={(item, event) => {
              event.preventDefault();
              setRoute(`${item.url} after ${renders}`);
            }}
            onActionClick={(action, item, event) => {
              event.preventDefault();
              setRoute(`${action.url} of ${item.title}`);
            }}
          />
          <List session={session} userId={user?.id} />
        </>
      )}
    </main>
  );
}

function List({ session, userId }: { session: InboxSessionOptions; userId?: string }) {
  const [filter, setFilter] = useState<'archived'>();
  const inbox = useInbox({ ...session, pageSize: 2, filter });
  const { items, unread, unseen, isLoading, error, markSeen } = inbox;
  const titles = items.map(({ title }) => title).join();

  useEffect(() => {
    void markSeen(items.filter(({ seenAt }) => !seenAt).map(({ id }) => id));
  }, [items, markSeen]);
  // The test reads the log, to find a commit that showed one user another's items.
  useEffect(() => console.debug(`${userId} sees ${titles}`));

  return (
    <section>
      <output>
        {isLoading ? 'Loading' : (error?.name ?? `[${titles}] ${unread} unread, ${unseen} unseen`)}
      </output>
      {inbox.hasMore && <button onClick={inbox.loadMore}>More</button>}
      <button onClick={inbox.markAllRead}>Read all</button>
      <button onClick={() => inbox.markUnread(items[0].id)}>Unread first</button>
      <button onClick={() => inbox.markRead(items[0].id)}>Read first</button>
      <button onClick={() => inbox.archive(items[0].id)}>Archive first</button>
      <button onClick={() => setFilter('archived')}>Show archived</button>
    </section>
  );
}

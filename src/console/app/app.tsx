import type { ComponentChildren } from 'preact';
import { useEffect, useErrorBoundary, useRef, useState } from 'preact/hooks';
import { call, session, type StrategiesView } from './api.js';
import { Broadcasts } from './broadcasts.js';
import { useResource } from './hooks.js';
import { Inbox } from './inbox.js';
import { Notifications } from './notifications/notifications.js';
import { Overview } from './overview/overview.js';
import { href, useRoute, type Route } from './router.js';
import { Sandbox } from './sandbox.js';
import { SendTest } from './send/send-test.js';
import { SignIn } from './sign-in.js';
import { Suppressions } from './suppressions.js';
import { Templates } from './templates/templates.js';
import { Users } from './users/users.js';
import { Icon } from './ui/icon.js';
import { Badge, Brand, Empty, Failure, Loaded } from './ui/page.js';

const SCREENS = [
  { path: '', title: 'Overview', icon: 'chart', Screen: Overview },
  { path: 'notifications', title: 'Notifications', icon: 'list', Screen: Notifications },
  { path: 'users', title: 'Users', icon: 'user', Screen: Users },
  { path: 'broadcasts', title: 'Broadcasts', icon: 'broadcast', Screen: Broadcasts },
  { path: 'sandbox', title: 'Sandbox', icon: 'box', Screen: Sandbox },
  { path: 'inbox', title: 'Inbox', icon: 'inbox', Screen: Inbox },
  { path: 'send', title: 'Send a test', icon: 'send', Screen: SendTest },
  { path: 'templates', title: 'Templates', icon: 'template', Screen: Templates },
  { path: 'suppressions', title: 'Suppressions', icon: 'ban', Screen: Suppressions },
] as const;
/** Screens that are hidden from a read-only key. */
const WRITE_SCREENS: string[] = ['inbox', 'send'];

export function App() {
  const [locked, setLocked] = useState(false);
  useEffect(() => session.addEventListener('end', () => setLocked(true)), []);
  return locked ? <SignIn onDone={() => setLocked(false)} /> : <Console />;
}

function Console() {
  const route = useRoute();
  const main = useRef<HTMLElement>(null);
  const start = useResource(
    (signal) =>
      Promise.all([
        call<StrategiesView>('GET', 'strategies', { signal }),
        call<{ role: string }>('GET', 'keys/current', { signal }),
      ]),
    0,
  );
  const readOnly = start.data?.[1].role === 'reader';
  const screens = SCREENS.filter(({ path }) => !readOnly || !WRITE_SCREENS.includes(path));
  const current = screens.find(({ path }) => path === route.screen);

  useEffect(() => {
    document.title = `${current?.title ?? 'Not found'} · nest-notify`;
    // As after a page load: the keyboard and a screen reader start from the new content.
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [route.screen, route.item, route.query.id]);

  return (
    <div class={readOnly ? 'shell read-only' : 'shell'}>
      <header class="sidebar">
        <span class="row">
          <Brand />
          {readOnly && <Badge tone="plain">Read only</Badge>}
        </span>
        <nav aria-label="Screens">
          {screens.map(({ path, title, icon }) => (
            <a key={path} href={href(path)} aria-current={path === route.screen && 'page'}>
              <Icon name={icon} />
              {title}
            </a>
          ))}
        </nav>
        <div class="account">
          <a href="docs">API reference</a>
          {session.key() && <button onClick={() => session.end()}>Sign out</button>}
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <Boundary key={route.screen} route={route}>
          {current ? (
            <Loaded resource={start}>
              {([channels]) => (
                <current.Screen route={route} channels={channels} readOnly={readOnly} />
              )}
            </Loaded>
          ) : (
            <Empty icon="search" title="There is no such page">
              <a href={href('')}>Go to the overview</a>
            </Empty>
          )}
        </Boundary>
      </main>
    </div>
  );
}

/** An error boundary, so that a screen that fails to render leaves the others usable. */
function Boundary({ route, children }: { route: Route; children: ComponentChildren }) {
  const [error, reset] = useErrorBoundary() as [Error | undefined, () => void];
  useEffect(reset, [route.item]);
  return error ? <Failure error={error} onRetry={reset} /> : <>{children}</>;
}

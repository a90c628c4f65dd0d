import { useLayoutEffect, useRef } from 'preact/hooks';
import { call, notifyCommand } from './api.js';
import { useAction, useResource } from './hooks.js';
import { navigate } from './router.js';
import { SearchBox } from './ui/form.js';
import { CopyButton, Heading, Loaded, Notice, type ScreenProps } from './ui/page.js';

const DEMO_USER = 'demo';

/** The real widget, as any user's page would show it. */
export function Inbox({ route }: ScreenProps) {
  const userId = route.query.user?.trim() || DEMO_USER;
  const getToken = () => call('POST', `users/${encodeURIComponent(userId)}/inbox-token`);
  // Fetch a token here to show any error; the widget would only say that the inbox is unreachable.
  const access = useResource(getToken, userId);
  const sending = useAction();
  const message = {
    subject: 'Grace replied',
    markdown: 'Looks **good** to me.',
    inbox: { actions: [{ label: 'Reply', url: 'https://example.com/reply' }] },
  };
  const request = { method: 'inbox', user: { id: userId }, message };
  const command = notifyCommand(request);

  return (
    <>
      <Heading title="Inbox" lead="The bell that you drop into your own pages.">
        <SearchBox
          label="Show another user's, by id"
          value={route.query.user ?? ''}
          onChange={(user) => navigate('inbox', { user })}
        />
      </Heading>
      {userId !== DEMO_USER && (
        <Notice tone="warn">
          You act as this user: opening the bell marks their items seen, which stops fallbacks.
        </Notice>
      )}
      <Loaded resource={access}>
        {() => (
          <section class="card" aria-label="Try it">
            <div class="app-bar">
              <strong>Your app</strong>
              <span class="muted">Signed in as {userId}</span>
              <Bell key={userId} getToken={getToken} />
            </div>
            <div class="padded stack">
              <h2>Make it ring</h2>
              <pre class="command">{command}</pre>
              <div class="row">
                <CopyButton text={command} label="Copy the command" />
                <button
                  class="button primary"
                  aria-busy={sending.busy}
                  onClick={() => sending.run(() => call('POST', 'notify', { body: request }))}
                >
                  Send it from here
                </button>
              </div>
              {sending.error && <Notice tone="bad">{sending.error.message}</Notice>}
            </div>
          </section>
        )}
      </Loaded>
      <section class="card padded stack">
        <h2>Put it in your page</h2>
        <pre class="command">{embedding()}</pre>
        <p class="muted">
          Add your site to <code>INBOX_ORIGINS</code>, and let <code>/inbox-token</code> on your
          backend pass on the answer of <code>POST /users/:id/inbox-token</code>.
        </p>
      </section>
    </>
  );
}

function Bell({ getToken }: { getToken: () => Promise<unknown> }) {
  const place = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    place.current?.append(Object.assign(document.createElement('notify-inbox'), { getToken }));
  }, []);
  return <span ref={place} />;
}

function embedding(): string {
  return `<notify-inbox></notify-inbox>
<script src="${new URL('inbox/widget.js', location.href).href}"></script>
<script>
  document.querySelector('notify-inbox').getToken = () =>
    fetch('/inbox-token').then((answer) => answer.json());
</script>`;
}

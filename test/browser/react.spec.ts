// <Inbox> and useInbox() in an app that is rendered on a server, then hydrated under StrictMode.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterTest } from '../support/cleanup.js';
import { inApp } from '../support/inbox.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';
import { ADMIN_KEY, newPage, press, see } from './browser.js';
import { buildApp } from './react-app/build.js';

/** The app's own server. Its policy lets the page call the service, but load no script from it. */
async function startApp(major) {
  const tokens = [];
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://app');
    const send = (type, body) => response.setHeader('content-type', type).end(body);
    if (pathname === '/app.js') return send('text/javascript', script);
    if (pathname === '/token') {
      tokens.push(searchParams.get('user'));
      const { body } = await api.post(`/users/${searchParams.get('user')}/inbox-token`, {});
      return send('application/json', JSON.stringify(body));
    }
    response.setHeader(
      'content-security-policy',
      `script-src 'self'; connect-src 'self' ${api.url}; require-trusted-types-for 'script'`,
    );
    send('text/html', `<!doctype html><div id="root">${html}</div><script src="/app.js"></script>`);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterTest(() => server.close().closeAllConnections());

  const origin = `http://localhost:${server.address().port}`;
  const DATABASE_URL = (await emptyDatabase()).url;
  const api = await launch({ ADMIN_KEY, INBOX_ORIGINS: origin, DATABASE_URL });
  const { html, script } = buildApp(major, api.url);
  return { api, origin, html, tokens };
}

test.each([18, 19])('React %i shows a live inbox, and follows who is signed in', async (major) => {
  const { api, origin, html, tokens } = await startApp(major);
  expect(html).toMatch(/<notify-inbox url=.*<output>Loading</);
  const send = (title, id = '42') => {
    const inbox = { title, url: `/${title}`, actions: [{ label: `Pay ${title}`, url: '/pay' }] };
    return api.send(inApp({ user: { id }, message: { inbox } }));
  };
  const streamsAre = (count) =>
    until(async () => (await api.get('/metrics')).body.includes(`notify_inbox_streams ${count}\n`));
  for (const title of ['a1', 'a2']) await send(title);
  await send('b1', '7');

  const page = await newPage();
  const log = [];
  page.on('console', (message) => log.push(`${message.type()}: ${message.text()}`));
  const bell = (name) => page.getByRole('button', { name, exact: true });
  await page.goto(origin);
  await see(page, `React ${major}.`);
  await see(page, '[a2,a1] 2 unread, 0 unseen');
  await bell('News 0, 2 unread').waitFor();
  expect((await page.locator('notify-inbox.bell').boundingBox()).width).toBe(48);

  // A render passes new functions, and neither fetches a token nor leaves another stream open.
  await press(page, 'Render');
  await send('a3');
  await see(page, '[a3,a2] 3 unread, 0 unseen');
  await bell('News 1, 3 unread').click();
  await streamsAre(2);
  expect(tokens).toEqual(['42', '42']);

  await page.getByRole('link', { name: 'Unread: a3' }).click();
  await see(page, 'at /a3 after 1');
  await bell('News 1, 2 unread').click();
  await page.getByRole('link', { name: 'Pay a2' }).click();
  await see(page, 'at /pay of a2');
  expect(page.url()).toBe(`${origin}/`);

  await press(page, 'More');
  await see(page, '[a3,a2,a1] 1 unread');
  expect(await bell('More').count()).toBe(0);
  for (const [button, result] of [
    ['Read all', '[a3,a2,a1] 0 unread'],
    ['Unread first', '[a3,a2,a1] 1 unread'],
    ['Read first', '[a3,a2,a1] 0 unread'],
    ['Archive first', '[a2,a1] 0 unread'],
    ['Switch user', '[b1] 1 unread'],
  ]) {
    await press(page, button);
    await see(page, result);
  }
  await bell('News 1, 1 unread').waitFor();
  await streamsAre(2);

  await press(page, 'Sign out');
  await see(page, '[] 0 unread');
  expect(await page.locator('notify-inbox').count()).toBe(0);
  await streamsAre(0);
  expect(tokens).toEqual(['42', '42', '7', '7']);
  expect(log).toContain('debug: 7 sees b1');
  expect(log.filter((line) => /^(error|warning)|(7|undefined) sees a/.test(line))).toEqual([]);

  await press(page, 'Wrong token');
  await see(page, 'NotifyApiError');
  await press(page, 'Token');
  await see(page, '[a2,a1] 0 unread');
  await press(page, 'Show archived');
  await see(page, '[a3] 0 unread');
  await streamsAre(2);
  await press(page, 'Unmount');
  await streamsAre(0);
});

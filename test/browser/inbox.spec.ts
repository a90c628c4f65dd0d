// The widget in a shop's page, on another origin than the service. SCREENSHOTS=<folder> keeps pictures.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { statusesOf } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { inApp, inboxOf } from '../support/inbox.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';
import {
  ADMIN_KEY,
  builtService,
  flawsOf,
  newPage,
  openConsole,
  PHONE,
  press,
  see,
} from './browser.js';

const ARABIC = {
  title: 'الإشعارات',
  markAllRead: 'تحديد الكل كمقروء',
  unreadCount: '{count} غير مقروءة',
};
const STYLE = `:root { color-scheme: light dark; background: Canvas; font: 16px system-ui } body { margin: 0 }
  header { display: flex; align-items: center; justify-content: space-between; padding: 8px 20px;
    overflow: hidden; border-bottom: 1px solid #8884 } main { padding: 0 20px }`;
const AVATAR = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 36 36"><path fill="#e9b872" d="M0 0h36v36H0z"/>
  <g fill="#7a4a1d"><circle cx="18" cy="14" r="7"/><circle cx="18" cy="38" r="14"/></g></svg>`;

/** A site with its own backend, and a policy that allows its files and the service, and no more. */
async function startShop() {
  const shop = { api: undefined, ttlSeconds: 900, tokens: 0 };
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://shop');
    const { url } = shop.api;
    const send = (type, body) =>
      response.setHeader('content-type', `${type}; charset=utf-8`).end(body);
    if (pathname === '/shop.css') return send('text/css', STYLE);
    if (pathname === '/grace.svg') return send('image/svg+xml', AVATAR);
    if (pathname === '/shop.js') {
      return send(
        'text/javascript',
        `const inbox = document.querySelector('notify-inbox');
         inbox.getToken = () => fetch('/token').then((answer) => answer.json());
         if (document.dir === 'rtl') inbox.strings = ${JSON.stringify(ARABIC)};`,
      );
    }
    if (pathname === '/token') {
      const { ttlSeconds } = shop;
      const answer = await shop.api.post('/users/42/inbox-token', { ttlSeconds }).catch(() => {});
      shop.tokens++;
      return send('application/json', JSON.stringify(answer?.body ?? {}));
    }
    response.setHeader(
      'content-security-policy',
      `default-src 'none'; style-src 'self'; img-src 'self'; script-src 'self' ${url}; connect-src 'self' ${url}; require-trusted-types-for 'script'`,
    );
    // The page sets its properties before the element is defined, as one with an async script would.
    send(
      'text/html',
      `<!doctype html><html ${searchParams.has('rtl') ? 'lang="ar" dir="rtl"' : 'lang="en"'}>
       <meta name="viewport" content="width=device-width"><title>Shop</title>
       <link rel="stylesheet" href="/shop.css">
       <header><b>Shop</b><notify-inbox url="${url}"></notify-inbox></header>
       <main><h1>${pathname === '/' ? 'Home' : 'Order'}</h1><a href="/">Home</a></main>
       <script src="/shop.js"></script><script type="module" src="${url}/inbox/widget.js"></script>`,
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterTest(() => server.close().closeAllConnections());

  const origin = `http://localhost:${server.address().port}`;
  const env = { ADMIN_KEY, INBOX_ORIGINS: origin, DATABASE_URL: (await emptyDatabase()).url };
  shop.api = await launch(env);
  return Object.assign(shop, {
    origin,
    startAgain: async () => (shop.api = await launch({ ...env, PORT: new URL(shop.api.url).port })),
    async open(options = {}, path = '/') {
      const page = await newPage(options);
      await page.goto(origin + path);
      return page;
    },
  });
}

const bellOf = (page, unread) =>
  page.getByRole('button', {
    name: unread ? `Notifications, ${unread} unread` : 'Notifications',
    exact: true,
  });
const itemsOf = (page) => page.getByRole('dialog').getByRole('listitem');
const focusOf = (page) =>
  page.locator('notify-inbox').evaluate(({ shadowRoot }) => {
    const focused = shadowRoot.activeElement;
    return focused?.getAttribute('aria-label') ?? focused?.textContent;
  });

async function picture(page, name, clip?) {
  const folder = process.env.SCREENSHOTS;
  if (folder)
    await page.screenshot({ path: `${folder}/${name}.png`, animations: 'disabled', clip });
}

test('the bell rings in two tabs, across a new token and a restart, and seeing stops the mail', async () => {
  const shop = await startShop();
  const { body: script } = await shop.api.as(undefined).get('/inbox/widget.js');
  expect(gzipSync(script).length).toBeLessThan(15_000);
  shop.ttlSeconds = 3;
  const page = await shop.open();
  const urls = [];
  page.context().on('request', (request) => urls.push(request.url()));
  await until(() => shop.tokens >= 2);
  shop.ttlSeconds = 900;
  const tab = await page.context().newPage();
  await tab.goto(shop.origin);

  const markup = '<img src=x onerror="alert(1)"> &amp; <b>bold</b>';
  const message = { subject: markup, text: markup, inbox: { url: '/orders/7' } };
  const { id } = await shop.api.send(
    inApp({ message, fallback: 'email', fallbackAfterSeconds: 600 }),
  );
  for (const each of [page, tab]) await bellOf(each, 1).waitFor();
  expect((await shop.api.read(id)).status).toBe('sent');
  await bellOf(page, 1).click();
  expect(await itemsOf(page).getByText(markup, { exact: true }).count()).toBe(2);
  expect(statusesOf(await shop.api.reaches(id, 'delivered'))).toEqual(['inbox delivered']);

  expect(await shop.api.kill('SIGTERM')).toMatchObject({ code: 0 });
  await see(page, 'Can’t reach your notifications');
  await picture(page, 'offline');
  await shop.startAgain();
  await shop.api.accept(inApp({ message: 'After the restart' }));
  await see(page, 'After the restart');
  await bellOf(tab, 2).waitFor();
  expect(await page.getByRole('alert').count()).toBe(0);
  expect(await page.getByRole('status').textContent()).toBe('Notifications, 2 unread');

  await page.getByRole('link', { name: 'bold' }).click();
  await page.waitForURL(`${shop.origin}/orders/7`);
  await bellOf(tab, 1).click();
  await press(tab, 'Mark all as read');
  await bellOf(page, 0).waitFor();
  expect(urls.filter((url) => url.includes('nni_'))).toEqual([]);
});

test('it works by keyboard, and passes axe in light, in dark, right to left and on a phone', async () => {
  const shop = await startShop();
  const { api } = shop;
  const page = await shop.open({ viewport: { width: 900, height: 680 } });
  await bellOf(page, 0).click();
  await see(page, 'No notifications');
  await picture(page, 'empty');
  await page.keyboard.press('Escape');

  const notifications = Array.from({ length: 19 }, (_, n) => inApp({ message: `Old news ${n}` }));
  await api.post('/notify/batch', { notifications });
  await bellOf(page, 19).waitFor();
  const inbox = await inboxOf(api);
  for (const [title, body, url] of [
    ['Your March invoice is ready', 'It comes to $48.00, and is due on 14 April.', '/invoices/3'],
    ['Release notes', 'Exports are faster, and search finds part of a word. '.repeat(8)],
    ['تم شحن طلبك', 'سيصل الطلب رقم 1042 يوم الخميس.'],
    ['Grace replied to your comment', 'Looks good to me. Shall we ship it today?', '/threads/7'],
  ]) {
    await api.send(inApp({ message: { inbox: { title, body, url } } }));
  }
  await inbox.mark('read', { upTo: (await inbox.page()).items[2].id });
  await bellOf(page, 2).waitFor();

  const keys = async (...pressed) => {
    for (const key of pressed) await page.keyboard.press(key);
    return focusOf(page);
  };
  await keys('Enter');
  await until(async () => (await itemsOf(page).count()) === 20);
  await picture(page, 'light');
  // The one in the manual.
  await picture(page, 'inbox', { x: 440, y: 0, width: 460, height: 650 });
  expect(await flawsOf(page)).toEqual([]);
  for (const [name, options, path] of [
    ['dark', { colorScheme: 'dark', viewport: { width: 900, height: 680 } }],
    ['phone', { ...PHONE, hasTouch: true, isMobile: true }],
    ['right-to-left', PHONE, '/?rtl'],
  ]) {
    const other = await shop.open(options, path);
    await other.getByRole('button', { name: path ? 'غير مقروءة' : '2 unread' }).click();
    await see(other, 'Grace replied');
    await picture(other, name);
    const { x, y, width, height } = await other.getByRole('dialog').boundingBox();
    const overflow = [
      -x,
      -y,
      x + width - options.viewport.width,
      y + height - options.viewport.height,
    ];
    expect([name, await flawsOf(other), Math.max(0, ...overflow)]).toEqual([name, [], 0]);
  }

  expect(await keys('Tab')).toBe('Mark all as read');
  expect(await keys('Tab', 'Tab', 'Tab')).toBe('Mark as read');
  await keys('Enter');
  await bellOf(page, 1).waitFor();
  expect(await focusOf(page)).toBe('Mark as unread');
  expect(await keys('Tab')).toBe('Archive');
  await keys('Space');
  await until(async () => (await focusOf(page))?.includes('تم شحن طلبك'));

  await page.getByRole('button', { name: 'Show older' }).press('Enter');
  await until(async () => (await itemsOf(page).count()) === 22);
  expect(await focusOf(page)).toContain('Old news 1');
  expect(await keys('Escape')).toBe('Notifications, 1 unread');
  expect(await page.getByRole('dialog').count()).toBe(0);

  // A page with a router of its own takes the click, and one with a theme sets the colours.
  await page.locator('notify-inbox').evaluate((inbox) => {
    inbox.style.setProperty('--notify-background', 'rgb(255, 250, 240)');
    inbox.addEventListener('itemclick', (event) => {
      event.preventDefault();
      document.title = event.detail.url;
    });
  });
  await keys('Enter');
  const background = (dialog) => getComputedStyle(dialog).backgroundColor;
  expect(await page.getByRole('dialog').evaluate(background)).toBe('rgb(255, 250, 240)');
  await page.getByRole('link', { name: 'March invoice' }).press('Enter');
  expect([await page.title(), page.url()]).toEqual(['/invoices/3', `${shop.origin}/`]);
});

test('an item shows its avatar, actions and formatting, and each link marks it read', async () => {
  const shop = await startShop();
  const send = (subject, markdown, inbox?) =>
    shop.api.send(inApp({ message: { subject, markdown, inbox } }));
  const actions = [
    { label: 'Approve', url: '/approve' },
    { label: 'View changes', url: '/changes' },
  ];
  const code = `<b class="x">it's &amp;</b>`;
  await send(undefined, `One\n\nTwo\n\nThree\n\nFour\n\n[Call us](tel:+12025550143)`);
  await send('تم شحن طلبك', 'سيصل الطلب **1042** يوم الخميس.\n\n> شكرا لك', {
    imageUrl: '/grace.svg',
    actions: [{ label: 'تتبع الطلب', url: '/track' }],
  });
  await send('Build failed', `~~Passed~~ *Failed* at:\n\n~~~\n${code}\n~~~`, {
    imageUrl: '/not-an-image',
  });
  await send(
    'Grace asked for your review',
    `**Two files** in \`api\`; see [the diff](${shop.origin}/diff?a=1&b=2).\n\n> Shall we ship it today?`,
    { url: '/reviews/7', imageUrl: '/grace.svg', actions },
  );

  const viewport = { width: 460, height: 680 };
  let page;
  for (const [name, options, path] of [
    ['rich-right-to-left', PHONE, '/?rtl'],
    ['rich-dark', { viewport, colorScheme: 'dark' }],
    ['rich', { viewport }],
  ]) {
    await page?.close();
    page = await shop.open(options, path);
    await page.getByRole('button', { name: path ? 'غير مقروءة' : '4 unread' }).click();
    await see(page, 'Grace asked');
    // The third image is broken, and goes.
    await until(async () => (await itemsOf(page).locator('img').count()) === 2);
    await picture(page, name);
    expect([name, await flawsOf(page)]).toEqual([name, []]);
  }
  const link = (name) => page.getByRole('link', { name });
  expect(await itemsOf(page).locator('pre').textContent()).toBe(code);
  expect(await itemsOf(page).locator('strong, em, del').allTextContents()).toEqual([
    'Two files',
    'Passed',
    'Failed',
    '1042',
  ]);
  expect(await itemsOf(page).locator(':is(a, button) :is(a, button)').count()).toBe(0);

  await link('Grace asked').focus();
  for (const next of ['the diff', 'Approve', 'View changes', 'Mark as read']) {
    await page.keyboard.press('Tab');
    expect(await focusOf(page)).toBe(next);
  }
  await page.getByRole('button', { name: 'Unread: One' }).press('Tab');
  await page.getByRole('button', { name: 'Show more' }).waitFor({ state: 'detached' });
  expect(await focusOf(page)).toBe('Call us');

  const inbox = await inboxOf(shop.api);
  const ids = [(await inbox.page()).items[0].id];
  for (const [target, path] of [
    [link('the diff'), '/diff?a=1&b=2'],
    [link('View changes'), '/changes'],
    [page.getByText('Two files'), '/reviews/7'],
  ]) {
    // Forced, since the item's own link lies over the text of its body.
    await target.click({ force: true });
    await page.waitForURL(shop.origin + path);
    await bellOf(page, 3).waitFor();
    await inbox.mark('unread', { ids });
    await bellOf(page, 4).click();
    await link('Approve').click({ trial: true });
  }
  await page.getByText('Passed').click();
  await bellOf(page, 3).waitFor();
});

test("with no settings, the console's curl makes its bell ring", async () => {
  const page = await openConsole(await builtService(), 'inbox');
  await bellOf(page, 0).waitFor();
  const command = await page.locator('pre', { hasText: 'curl' }).textContent();
  await promisify(execFile)('sh', ['-c', command], { env: { PATH: process.env.PATH } });
  await bellOf(page, 1).waitFor();
  expect(await flawsOf(page)).toEqual([]);
  await bellOf(page, 1).click();
  await see(page.getByRole('dialog'), 'Grace replied');
  await picture(page, 'console');
});

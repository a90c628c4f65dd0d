import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import {
  ADMIN_KEY,
  builtService,
  field,
  flawsOf,
  follow,
  newPage,
  openConsole,
  press,
  see,
} from './browser.js';

const SERVICE_KEY = 'service-key-for-the-browser-tests-01';

test('the page is public, strictly confined, cached, and no part of the API document', async () => {
  const api = (await builtService({ ADMIN_KEY })).as(undefined);

  const { status, headers } = await api.get('/console');
  expect(status).toBe(200);
  expect(headers.get('content-security-policy')).toMatch(
    /^default-src 'none'.*frame-ancestors 'none'/,
  );
  expect(headers.get('content-security-policy')).not.toMatch(/unsafe|\*|data:|http/);

  const etag = (await api.get('/console/main.js')).headers.get('etag');
  expect((await api.get('/console/main.js', { 'if-none-match': etag })).status).toBe(304);
  expect((await api.get('/console/..%2Fconsole.module.js')).status).toBe(404);
  expect(Object.keys((await api.get('/openapi.json')).body.paths).join()).not.toContain('console');
});

test('it asks for the admin key, keeps it for the tab, and forgets it on signing out', async () => {
  const api = await builtService({ ADMIN_KEY, API_KEYS: `shop:${SERVICE_KEY}` });
  const page = await openConsole(api);
  const enter = async (key) => {
    await field(page, 'Admin key').fill(key);
    await page.keyboard.press('Enter');
  };

  await enter('wrong');
  await see(page, 'This key is not known');
  expect(await flawsOf(page)).toEqual([]);
  await enter(SERVICE_KEY);
  await see(page, 'This is a service key');
  await enter('“quoted”');
  await see(page, 'only plain ASCII');
  await enter(` Bearer ${ADMIN_KEY} `);
  await see(page, 'Authorization: Bearer $ADMIN_KEY');

  await page.reload();
  await see(page, 'Send your first notification');
  expect(await page.content()).not.toContain(ADMIN_KEY);
  expect(await page.context().storageState()).toEqual({ cookies: [], origins: [] });

  await press(page, 'Sign out');
  await page.reload();
  await see(page, 'Sign in to the console');
});

test('it works under a path that a proxy adds, and asks for nothing outside it', async () => {
  const api = await builtService({ ADMIN_KEY });
  await api.send(email({ message: { html: '<p>Behind a proxy</p>' } }));
  const proxy = createServer((asked, answer) => {
    const { method, headers, url } = asked;
    const forwarded = request(api.url + url.replace('/notify/', '/'), { method, headers }, (got) =>
      got.pipe(answer.writeHead(got.statusCode, got.headers)),
    );
    asked.pipe(forwarded.on('error', () => answer.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => proxy.close());
  const base = `http://127.0.0.1:${proxy.address().port}/notify/`;

  const page = await newPage();
  const urls = [];
  page.on('request', (sent) => urls.push(sent.url()));
  await page.goto(`${base}console/`);
  await field(page, 'Admin key').fill(ADMIN_KEY);
  await press(page, 'Sign in');
  await follow(page, 'Sandbox');
  await see(page.frameLocator('iframe'), 'Behind a proxy');

  expect(urls.filter((url) => !url.startsWith(base))).toEqual([]);
});

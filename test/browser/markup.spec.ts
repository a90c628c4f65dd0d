import { once } from 'node:events';
import { createServer } from 'node:http';
import { ADA, email, sms } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { until } from '../support/until.js';
import { builtService, follow, newPage, openConsole, see } from './browser.js';

const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';
const MARKUP = '<b id="injected">bold</b><img src=x onerror="document.title=1">';

/** Stands for a sender's tracking server, and notes even a connection that asks for nothing. */
async function startTracker() {
  const tracker = { url: '', paths: [], connections: 0 };
  const server = createServer(({ url }, answer) => {
    tracker.paths.push(url);
    answer.end();
  });
  server.on('connection', () => tracker.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close().closeAllConnections());
  tracker.url = `http://127.0.0.1:${server.address().port}`;
  return tracker;
}

function busyMail(url) {
  return `<html><head>
    <base href="${url}/base/"><meta http-equiv="refresh" content="600;url=${url}/refresh">
    <link rel="stylesheet" href="${url}/sheet"><link rel="preconnect" href="${url}"><link rel="prefetch" href="${url}/prefetch">
    <style>
      @import url(${url}/import);
      @font-face { font-family: Remote; src: url(${url}/font) }
      h1 { color: rgb(200, 0, 0); font-family: Remote; background: url(${url}/background) }
    </style>
    <script src="${url}/script"></script>
  </head><body background="${url}/body" onload="top.ran = true">
    <h1>Big news</h1><p style="margin-left: 33px">Indented</p>
    <img alt="Logo" src="cid:logo"><img src="${url}/pixel" onerror="top.ran = true"><img srcset="${url}/srcset 1x">
    <img src="/health/live"><img name="documentElement" src="relative">
    <svg onload="top.ran = true"><image href="${url}/svg"/></svg>
    <video src="${url}/video" poster="${url}/poster" autoplay></video>
    <iframe src="${url}/frame"></iframe><object data="${url}/object"></object><embed src="${url}/embed">
    <script>top.ran = true</script>
    <form action="${url}/form"><button>Submit</button></form>
    <a href="javascript:top.ran = true">Run</a> <a href="${url}/clicked" ping="${url}/ping" target="_top">Read more</a>
  </body></html>`;
}

test('mail keeps its styles and inline images, and runs and fetches nothing', async () => {
  const tracker = await startTracker();
  const api = await builtService();
  const attachments = [{ filename: 'logo.png', content: PIXEL, cid: 'logo' }];
  const html = busyMail(tracker.url);
  await api.send(email({ message: { subject: 'News', html, email: { attachments } } }));

  const page = await openConsole(api, 'sandbox');
  const answered = [];
  page.on('response', (response) => answered.push(response.url()));
  const mail = page.frameLocator('iframe');
  const styleOf = (text) =>
    mail.getByText(text).evaluate((element) => ({ ...getComputedStyle(element) }));
  expect(await styleOf('Big news')).toMatchObject({ color: 'rgb(200, 0, 0)' });
  expect(await styleOf('Indented')).toMatchObject({ marginLeft: '33px' });
  await until(() => mail.getByAltText('Logo').evaluate((image) => image.naturalWidth === 1));
  await see(page, 'Remote images are not loaded');
  expect(await page.locator('iframe').getAttribute('sandbox')).not.toMatch(/scripts|forms|top-nav/);
  await mail.getByText('Submit').click();
  await mail.getByText('Run').click();

  await follow(page, 'Timeline');
  await see(page, 'It went to the sandbox');
  await see(mail, 'Big news');
  expect(await page.evaluate('window.ran')).toBeUndefined();
  expect(tracker).toMatchObject({ connections: 0, paths: [] });
  expect(answered.filter((url) => /health|relative/.test(url))).toEqual([]);

  // A link that is clicked opens in a tab of its own, with no way back to the console.
  const [tab] = await Promise.all([
    page.context().waitForEvent('page'),
    mail.getByText('Read more').click(),
  ]);
  await tab.waitForURL(`${tracker.url}/clicked`);
  expect(await tab.evaluate('[window.opener, document.referrer]')).toEqual([null, '']);
  expect(tracker.paths.filter((path) => path !== '/favicon.ico')).toEqual(['/clicked']);

  // The same mail, unconfined, does call home: the tracker would have noticed.
  const unconfined = await newPage();
  await unconfined.goto(tracker.url);
  await unconfined.setContent(html);
  expect(tracker.paths).toEqual(expect.arrayContaining(['/pixel', '/sheet', '/script', '/frame']));
});

test('markup in any other text stays text, and sensitive content never reaches the page', async () => {
  const api = await builtService();
  const { id } = await api.send({
    method: ['email', 'sms', 'push'],
    user: { ...ADA, id: MARKUP, name: MARKUP, deviceToken: 'token' },
    message: { subject: MARKUP, text: MARKUP, data: { note: MARKUP } },
    metadata: { [MARKUP]: MARKUP },
  });
  const secret = await api.send(sms({ message: 'Your code is 918273645', sensitive: true }));
  await api.post('/suppressions', { method: 'email', address: 'x@example.com', reason: MARKUP });

  const caught = (await api.caught()).filter(({ content }) => content);
  const page = await newPage();
  const visit = async (route, text) => {
    await page.goto('about:blank');
    await page.goto(`${api.url}/console#/${route}`);
    await see(page.locator('main section, main table'), text);
    return page.locator('#injected, main img').count();
  };
  expect(caught).toHaveLength(3);
  for (const route of [
    `notifications/${id}`,
    'suppressions',
    ...caught.map((each) => `sandbox?message=${each.id}`),
  ]) {
    expect(await visit(route, MARKUP)).toBe(0);
  }
  for (const route of [`notifications/${secret.id}`, 'sandbox']) {
    await visit(route, 'its content is never shown');
    expect(await page.content()).not.toContain('918273645');
  }
});

import { email } from '../support/api.js';
import { ADMIN_KEY, builtService, flawsOf, newPage, PHONE, press, see } from './browser.js';

test.each([
  ['with no key set', {}],
  ['with keys on', { ADMIN_KEY }],
])('a recipient unsubscribes, undoes it and unsubscribes again %s', async (_, env) => {
  const api = await builtService(env);
  await api.put('/templates/news', { subject: 'News', text: '{{ unsubscribe_url }}' });
  const send = async () =>
    (await api.send(email({ message: null, template: 'news', category: 'news' }))).status;
  await send();
  const [{ content }] = await api.caught();

  const page = await newPage(PHONE);
  await page.goto(content.text);
  expect(await flawsOf(page)).toEqual([]);
  expect(await send()).toBe('sent');

  for (const [button, heading, status] of [
    ['Unsubscribe', 'You are unsubscribed', 'suppressed'],
    ['Undo', 'You are subscribed again', 'sent'],
    ['Unsubscribe', 'You are unsubscribed', 'suppressed'],
  ]) {
    await press(page, button);
    await see(page, heading);
    expect(await send()).toBe(status);
  }
});

test('a double tap, a reload and Back leave the recipient unsubscribed', async () => {
  const api = await builtService();
  await api.put('/templates/news', { subject: 'News', text: '{{ unsubscribe_url }}' });
  const send = () => api.send(email({ message: null, template: 'news', category: 'news' }));
  const page = await newPage(PHONE);
  await page.goto((await send()).message.text);

  const { x, y, width, height } = await page.getByRole('button').boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  await see(page, 'You are unsubscribed');
  await page.mouse.click(x + width / 2, y + height / 2);
  const methods = [];
  page.on('request', (request) => methods.push(request.method()));
  await page.reload();
  await page.goBack();

  expect(methods).not.toContain('POST');
  expect((await send()).status).toBe('suppressed');
});

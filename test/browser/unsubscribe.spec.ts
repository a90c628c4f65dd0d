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

import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { startReceiver } from '../support/providers.js';
import { ADMIN_KEY, builtService, field, follow, openConsole, press, see } from './browser.js';

const rowsOf = (page) => page.locator('tbody tr');
const shipped = (order) => ({
  user: { id: '42' },
  template: 'shipped',
  variables: { order },
  metadata: { order },
});

async function shop(env = {}) {
  const api = await builtService({ ADMIN_KEY, ...env });
  await api.put('/templates/shipped', { subject: 'Order {{ order }} has shipped', text: 'Hello' });
  await api.put('/users/42', { ...ADA, deviceToken: 'phone-token' });
  for (const order of ['1041', '1042']) await api.send(shipped(order));
  return api;
}

async function signedIn(api, key, route = '') {
  const page = await openConsole(api, route);
  await field(page, 'Admin key').fill(key);
  await press(page, 'Sign in');
  return page;
}

test('support finds the mail for an order, and then its user, and can change nothing', async () => {
  const api = await shop({ READ_ONLY_KEYS: 'support:read-key' });
  await api.post('/suppressions', { method: 'sms', address: ADA.phone, reason: 'Asked by phone' });
  await api.post('/topics/beta/members', { userIds: ['42'] });
  const page = await signedIn(api, 'read-key');
  await see(page, 'Read only');

  await page.getByRole('searchbox').fill('1042');
  await page.keyboard.press('Enter');
  await see(page, 'Order 1042 has shipped');
  expect(await rowsOf(page).allInnerTexts()).toEqual([
    expect.stringContaining('shipped, from the admin'),
  ]);

  await follow(page, ADA.email);
  await follow(page, '42');
  for (const [panel, text] of Object.entries({
    Addresses: ADA.phone,
    Devices: 'phone-token',
    Topics: 'beta',
    Suppressions: 'Asked by phone',
    History: 'Order 1041 has shipped',
  })) {
    await see(page.getByRole('region', { name: panel }), text);
  }
  expect(await page.getByRole('button').allInnerTexts()).toEqual(['Sign out']);
  expect(await page.getByRole('link', { name: 'Send a test' }).count()).toBe(0);
});

test('an admin goes back to an earlier version of a template, and cancels a broadcast', async () => {
  const api = await shop();
  await api.put('/templates/shipped', { subject: 'Oops', text: 'Hello' });
  await api.post('/topics/beta/members', { userIds: ['42'] });
  const sendAt = new Date(Date.now() + 3_600_000);
  await api.post('/broadcasts', { topic: 'beta', message: 'Soon', sendAt });
  const page = await signedIn(api, ADMIN_KEY, 'templates/shipped');

  await press(page, 'Versions');
  await press(page, 'Open version 1');
  await see(page, 'with unsaved changes');
  await press(page, 'Save');
  await press(page, 'Save anyway');
  await see(page, 'Version 3, saved');
  expect((await api.get('/templates/shipped')).body.subject).toBe('Order {{ order }} has shipped');

  await follow(page, 'Broadcasts');
  await see(page, '0 of 1 done');
  await press(page, 'Cancel');
  await press(page, 'Cancel it');
  await see(page, '1 canceled');
});

test('the overview shows a failing webhook, the bounce rate and the end of a long reason', async () => {
  const receiver = await startReceiver();
  receiver.answer = () => 500;
  const text = `5.1.1 Recipient address rejected${', as it were'.repeat(12)}: User unknown in table`;
  const behave = ({ address }) => (address === 'gone@example.com' ? { code: 550, text } : 'accept');
  const api = await shop({
    ...(await closing(startSmtpFake({ behave }))).settings,
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
  });
  await api.send(email({ user: { email: 'gone@example.com' } }));
  const page = await signedIn(api, ADMIN_KEY);

  await see(page, /Your webhook receiver is failing.*answered 500.*3 events waiting/);
  await see(page.getByRole('region', { name: 'Email' }), '33% bounced');
  expect(await rowsOf(page).innerText()).toMatch(/ … .*User unknown in table/);
});

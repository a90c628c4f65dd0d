import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { ADA, email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { until } from '../support/until.js';
import {
  ADMIN_KEY,
  builtService,
  field,
  flawsOf,
  follow,
  openConsole,
  press,
  see,
} from './browser.js';

const refuse =
  (code, text) =>
  ({ stage }) =>
    stage === 'rcpt' ? { code, text } : 'accept';

async function sendMany(api, count, requestOf) {
  const notifications = Array.from({ length: count }, (_, index) => requestOf(index));
  await api.post('/notify/batch', { notifications });
  await drained(api);
}

function drained(api) {
  const isEmpty = async () => (await api.get('/stats')).body.backlog.every(({ queued }) => !queued);
  return until(isEmpty, { timeoutMs: 120_000, intervalMs: 100 });
}

/** Waits until the list shows exactly these recipients. */
async function expectRows(page, recipients) {
  const shown = () => page.locator('tbody a').allTextContents();
  await until(async () => String(await shown()) === String(recipients)).catch(() => {});
  expect(await shown()).toEqual(recipients);
}

test('the timeline tells of a failover, a refusal, a fallback and a receipt as it comes', async () => {
  const busy = await closing(
    startSmtpFake({
      behave: (step) => (step.stage === 'mail' ? { code: 451, text: 'Try later' } : 'accept'),
    }),
  );
  const backup = await closing(startSmtpFake({ behave: refuse(550, 'Mailbox full') }));
  const twilio = await closing(startTwilioFake());
  const api = await builtService({
    ...twilio.settings,
    ADMIN_KEY,
    SMTP_URL: busy.url,
    SMTP_URL_2: backup.url,
    PUBLIC_URL: 'https://notify.example.com',
  });
  const { id } = await api.send(email({ fallback: ['sms'] }));

  const page = await openConsole(api, `notifications/${id}`);
  await field(page, 'Admin key').fill(ADMIN_KEY);
  await press(page, 'Sign in');
  await see(page, 'Fell back to SMS. Accepted by twilio');
  await twilio.sendStatus(twilio.messages[0], 'delivered', {}, api.url);
  await see(page, 'It arrived');

  const timeline = page.getByRole('region', { name: 'Timeline' });
  expect(await timeline.locator('li strong').allTextContents()).toEqual([
    'Accepted and stored',
    'Temporary failure at smtp',
    'Failed over to smtp_2',
    'Refused for good by smtp_2',
    'Fell back to SMS',
    'Accepted by twilio',
    'Receipt: delivered',
  ]);
  expect(await timeline.textContent()).toContain('Mailbox full');

  await follow(page, 'Overview');
  await page.getByRole('img', { name: 'Email over time: 0 sent, 1 failed' }).waitFor();
  await page.getByRole('img', { name: 'SMS over time: 1 sent, 0 failed' }).waitFor();
  await see(page.getByRole('region', { name: 'Email' }), 'Try later');
});

test('one box finds an address, a user or an id, and the list pages and updates', async () => {
  const api = await builtService();
  const oldest = await api.send(sms({ user: { ...ADA, id: 'u-7' } }));
  const addresses = Array.from({ length: 30 }, (_, index) => `user${index}@example.com`);
  // Half are found by their address, and half by a user id that looks like one.
  await sendMany(api, 30, (index) =>
    email({
      user:
        index % 2
          ? { email: addresses[index], id: 'both@example.com' }
          : { email: 'both@example.com' },
    }),
  );
  const both = addresses.map((own, index) => (index % 2 ? own : 'both@example.com')).reverse();

  const page = await openConsole(api, 'notifications');
  const urls = [];
  page.on('request', (request) => urls.push(request.url()));
  const search = async (text, recipients) => {
    await page.getByRole('searchbox').fill(text);
    await page.keyboard.press('Enter');
    await expectRows(page, recipients);
  };

  for (const text of [
    ' +1 (202) 555-0143 ',
    'u-7',
    oldest.id.toUpperCase(),
    oldest.deliveries[0].id,
  ]) {
    await search('USER3@example.com', ['user3@example.com']);
    await search(text, [ADA.phone]);
  }
  await search('x'.repeat(300), []);
  await see(page, 'Nothing matches');

  await search('both@example.com', both.slice(0, 25));
  await press(page, 'Next');
  await expectRows(page, both.slice(25));
  await press(page, 'Previous');
  await expectRows(page, both.slice(0, 25));

  await page.getByRole('searchbox').fill('');
  await until(() => !page.url().includes('q='));
  await see(page, 'user29@example.com');
  await field(page, 'Channel').selectOption('SMS');
  await expectRows(page, [ADA.phone]);
  await api.send(sms({ user: { phone: '+12025550177' } }));
  await expectRows(page, ['+12025550177', ADA.phone]);

  const lists = urls.filter((url) => url.includes('/notifications?') && !url.includes('#'));
  expect(new Set(lists.map((url) => new URL(url).searchParams.get('limit')))).toEqual(
    new Set(['25']),
  );
});

test('it retries a failed notification and cancels a scheduled one', async () => {
  const smtp = await closing(startSmtpFake({ behave: refuse(550, 'Mailbox full') }));
  const api = await builtService(smtp.settings);
  await api.send(email());
  const later = await api.accept(sms({ sendAt: new Date(Date.now() + 86_400_000) }));

  const page = await openConsole(api);
  await follow(page, ADA.email);
  await see(page, 'It did not arrive');
  smtp.behave = () => 'accept';
  await press(page, 'Retry what failed');
  await see(page, 'It was sent');
  expect(smtp.mails).toHaveLength(1);

  await page.goto(`${api.url}/console#/notifications/${later.id}`);
  await see(page, 'It will be sent later');
  await press(page, 'Cancel');
  await press(page, 'Cancel it');
  await see(page, 'It was canceled');
  expect((await api.read(later.id)).status).toBe('canceled');
});

test('it retries all that failed in a filter, over several pages, once each', async () => {
  const smtp = await closing(startSmtpFake({ behave: refuse(550, 'Mailbox full') }));
  const api = await builtService(smtp.settings);
  const to = (address, extra = {}) =>
    email({ user: { ...ADA, id: 'team', email: address }, ...extra });
  await sendMany(api, 205, (index) => to(`user${index}@example.com`));
  await api.send(to('partial@example.com', { method: ['email', 'sms'] }));
  await api.send(to('erased@example.com', { sensitive: true }));
  const outside = await api.send(email());
  smtp.behave = () => 'accept';

  const page = await openConsole(api, 'notifications?q=team');
  await press(page, 'Retry all failed');
  await page.getByRole('button', { name: 'Retry them' }).dblclick();
  await see(page, 'Done. Retried 206 of 207 notifications.');
  await see(page, '1 skipped: Its content has been erased');
  expect(await flawsOf(page)).toEqual([]);

  await drained(api);
  expect(smtp.mails).toHaveLength(206);
  expect(new Set(smtp.mails.flatMap((mail) => mail.to)).size).toBe(206);
  expect(await api.caught()).toHaveLength(1);
  expect((await api.read(outside.id)).status).toBe('failed');
});

test('it shows loading, failure and stale data, and polls only while it is visible', async () => {
  const api = await builtService();
  await api.send(email());
  const page = await openConsole(api, 'templates');
  await see(page, 'No templates yet');
  const LIST = /\/notifications\?limit/;

  const held = [];
  await page.route(LIST, (route) => held.push(route));
  await follow(page, 'Notifications');
  await page.getByRole('status', { name: 'Loading' }).waitFor();
  await (await until(() => held.shift())).fulfill({ status: 502, body: 'Bad gateway' });
  await see(page, 'The service answered with status 502');
  await (await until(() => held.shift())).continue();
  await see(page, ADA.email);
  await (await until(() => held.shift())).abort();
  await see(page, 'This may be out of date');
  await see(page, ADA.email);

  // Headless Chromium never hides a tab, so the page is told that it is hidden.
  const setHidden = (hidden) =>
    page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${hidden}, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'))`);
  const last = await until(() => held.shift());
  await page.clock.install();
  await setHidden(true);
  await last.continue();
  await page.getByText('This may be out of date').waitFor({ state: 'detached' });
  await page.clock.runFor(60_000);
  await page.evaluate('fetch("health/live").then(({ ok }) => ok)');
  expect(held).toEqual([]);
  await setHidden(false);
  await until(() => held.length === 1);
});

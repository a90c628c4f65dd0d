import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { email, outcomesOf, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { asBackup, at, PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { until } from '../support/until.js';

const DAY_MS = 86_400_000;
const UNKNOWN_USER = { code: 550, text: '5.1.1 User unknown' };
const SPENT = { code: 550, text: '5.4.5 Daily user sending limit exceeded' };

it('keeps a mail through a spent quota, and sends it when the quota is back', async () => {
  const { api, smtp } = await serviceWithProviders();
  smtp.behave = at('data', SPENT);
  const { id } = await api.accept(email());
  const { deliveries } = await api.reaches(id, ({ deliveries }) => deliveries[0].error);
  expect(Date.parse(deliveries[0].nextAttemptAt) - api.clock.now()).toBeGreaterThan(600_000);

  smtp.behave = () => 'accept';
  await api.skip(1_000_000);
  expect(outcomesOf((await api.ended(id)).deliveries[0])).toEqual(['smtp retryable', 'smtp sent']);
});

it("lets no caller's bad sender or body hold up other mail", async () => {
  const { api, smtp } = await serviceWithProviders({ RETRY_BASE_MS: '600000' });
  let refused = 0;
  const refuse = (code, text) => (refused++, { code, text });
  smtp.behave = ({ address, mail }) => {
    if (address === 'a@typo.example') return refuse(450, '4.1.8 Domain not found');
    if (mail?.raw.includes('Odd one')) return refuse(451, '4.3.0 Try again');
  };
  const messages = [{ text: 'Hi', email: { from: 'a@typo.example' } }, 'Odd one'];
  const notifications = messages.flatMap((message) => Array(10).fill(email({ message })));
  await api.post('/notify/batch', { notifications });
  await until(() => refused === 20);

  expect(outcomesOf((await api.send(email())).deliveries[0])).toEqual(['smtp sent']);
});

it('gives an SMS to each account once when receipts report account errors, and suppresses nobody for 30004', async () => {
  const backup = await closing(startTwilioFake());
  const { api, twilio } = await serviceWithProviders({ PUBLIC_URL, ...asBackup(backup.settings) });
  const fail = (fake, ErrorCode) =>
    fake.sendStatus(fake.messages.at(-1), 'undelivered', { ErrorCode }, api.url);
  const { id } = await api.send(sms());

  await fail(twilio, '30034');
  await fail(twilio, '30034');
  expect(outcomesOf((await api.ended(id)).deliveries[0])).toEqual(['twilio sent', 'twilio_2 sent']);
  await fail(backup, '30002');
  expect((await api.read(id)).status).toBe('failed');

  const blocked = await api.send(sms());
  await fail(twilio, '30004');
  expect((await api.read(blocked.id)).status).toBe('failed');
  expect((await api.send(sms())).status).toBe('sent');
  expect(backup.messages).toHaveLength(1);
});

it.each([
  ['accept', 'twilio sent'],
  ['reset-after-keep', 'twilio uncertain'],
])('gives a code to the backup when that receipt beats the answer (%s)', async (answer, first) => {
  const backup = await closing(startTwilioFake());
  const { api, twilio } = await serviceWithProviders({ PUBLIC_URL, ...asBackup(backup.settings) });
  twilio.behave = async (message) => {
    await twilio.sendStatus(message, 'undelivered', { ErrorCode: '30034' }, api.url);
    return answer;
  };

  const { status, deliveries } = await api.send(sms({ sensitive: true }));

  expect([status, ...outcomesOf(deliveries[0])]).toEqual(['sent', first, 'twilio_2 sent']);
  expect(deliveries[0].receipts).toMatchObject([{ error: { code: 'twilio_30034' } }]);
  expect(backup.messages).toHaveLength(1);
});

describe('an address that does not exist', () => {
  it('is asked about once, at one relay, until its suppression runs out', async () => {
    const backup = await closing(startSmtpFake());
    const { api, smtp } = await serviceWithProviders(asBackup(backup.settings));
    smtp.behave = at('rcpt', UNKNOWN_USER);
    expect(outcomesOf((await api.send(email())).deliveries[0])).toEqual(['smtp gone']);

    smtp.behave = () => 'accept';
    await api.skip(13 * DAY_MS);
    expect((await api.send(email())).status).toBe('suppressed');
    await api.skip(DAY_MS);
    expect((await api.send(email())).status).toBe('sent');
    expect(backup.mails).toEqual([]);
  });

  it('is not suppressed with BOUNCE_SUPPRESSION_DAYS=0', async () => {
    const { api, smtp } = await serviceWithProviders({ BOUNCE_SUPPRESSION_DAYS: '0' });
    smtp.behave = at('rcpt', UNKNOWN_USER);
    expect((await api.send(email())).status).toBe('failed');
    expect((await api.get('/suppressions')).body.items).toEqual([]);
  });
});

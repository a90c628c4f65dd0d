import { Database, StorageUnavailableError } from '../../src/storage/database.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { email, outcomesOf, sms, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { asBackup, at, gate, inTurn, serviceWithProviders } from '../support/providers.js';
import { until } from '../support/until.js';

const BUSY = { code: 451, text: '4.3.0 Try again later' };
const TOO_MANY = { status: 429, code: 20429 };
const afterAttempts =
  (count) =>
  ({ deliveries: [first] }) =>
    first.attempts.length === count && first.status === 'queued';
const providersOf = async (api, name) =>
  (await api.get('/strategies')).body.strategies.find((each) => each.name === name).providers;

describe('retries', () => {
  it('waits twice as long each time', async () => {
    const { api, smtp } = await serviceWithProviders({ RETRY_BASE_MS: '60000' });
    smtp.behave = at('data', inTurn(BUSY, BUSY, BUSY));
    const { id } = await api.accept(email());

    for (const [index, minutes] of [1, 2, 4].entries()) {
      const [delivery] = (await api.reaches(id, afterAttempts(index + 1))).deliveries;
      const waitMs = Date.parse(delivery.nextAttemptAt) - Date.parse(delivery.updatedAt);
      expect(waitMs).toBeGreaterThanOrEqual(minutes * 60_000);
      expect(waitMs).toBeLessThanOrEqual(minutes * 75_000);
      expect(delivery.error.message).toContain('Try again later');
      await api.skip(waitMs);
    }
    expect((await api.ended(id)).deliveries[0]).toMatchObject({ status: 'sent', error: null });
    expect(smtp.mails).toHaveLength(1);
  });

  it('honours Retry-After', async () => {
    const { api, twilio } = await serviceWithProviders();
    twilio.behave = inTurn({ ...TOO_MANY, headers: { 'retry-after': '600' } });
    const { id } = await api.accept(sms());

    const [{ nextAttemptAt, updatedAt }] = (await api.reaches(id, afterAttempts(1))).deliveries;
    expect(Date.parse(nextAttemptAt) - Date.parse(updatedAt)).toBeGreaterThanOrEqual(600_000);
    await api.skip(601_000);
    expect((await api.ended(id)).status).toBe('sent');
  });

  it('gives up after RETRY_MAX_ATTEMPTS, and then only what failed can be retried', async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ RETRY_MAX_ATTEMPTS: '3' });
    smtp.behave = at('data', BUSY);
    const { id, deliveries } = await api.send(email({ method: ['email', 'sms'] }));
    expect(outcomesOf(deliveries[0])).toEqual(Array(3).fill('smtp retryable'));
    expect((await api.get('/notifications?status=partial')).body.items).toMatchObject([{ id }]);

    smtp.behave = () => 'accept';
    expect(
      (await api.post(`/notifications/${id}/retry?deliveryId=${deliveries[1].id}`)).status,
    ).toBe(409);
    expect((await api.post(`/notifications/${id}/retry`)).status).toBe(202);

    expect(statusesOf(await api.ended(id))).toEqual(['email sent', 'sms sent']);
    expect([smtp.mails.length, twilio.messages.length]).toEqual([1, 1]);
    expect((await api.post(`/notifications/${id}/retry`)).body.code).toBe('nothing_to_retry');
  });

  it('sends the rest later when a quota runs out in mid-batch', async () => {
    const { api, smtp } = await serviceWithProviders({ RETRY_BASE_MS: '60000' });
    let quota = 3;
    smtp.behave = at('data', () => (quota-- > 0 ? 'accept' : { code: 452 }));
    const { body } = await api.post('/notify/batch', { notifications: Array(5).fill(email()) });
    const ids = body.results.map(({ notification }) => notification.id);
    const tried = await Promise.all(
      ids.map((id) => api.reaches(id, (n) => n.deliveries[0].attempts.length)),
    );
    expect(tried.map(({ status }) => status).sort()).toEqual([
      'queued',
      'queued',
      'sent',
      'sent',
      'sent',
    ]);

    quota = 2;
    await api.skip(75_000);
    for (const id of ids) await api.reaches(id, 'sent');
    expect(smtp.mails).toHaveLength(5);
  });

  it('records a refused copy, and sends the mail once', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', ({ address }) =>
      address === 'gone@example.com' ? { code: 550 } : 'accept',
    );

    const sent = await api.send(
      email({ message: { text: 'Hi', email: { cc: 'gone@example.com' } } }),
    );

    expect(sent.deliveries[0]).toMatchObject({
      status: 'sent',
      error: { message: expect.stringContaining('gone@example.com') },
    });
    expect(smtp.mails).toHaveLength(1);
  });

  it('keeps a message through a wrong password, and does not suppress its address', async () => {
    const { api, twilio } = await serviceWithProviders({
      TWILIO_AUTH_TOKEN: 'f'.repeat(32),
      RETRY_BASE_MS: '60000',
    });
    const { id } = await api.accept(sms());
    expect(outcomesOf((await api.reaches(id, afterAttempts(1))).deliveries[0])).toEqual([
      'twilio misconfigured',
    ]);
    expect(
      api.log.some(({ level, msg }) => level === 'error' && msg.includes('misconfigured')),
    ).toBe(true);

    const mended = await api.restart(twilio.settings);
    await mended.skip(75_000);
    expect((await mended.ended(id)).status).toBe('sent');
    expect((await mended.get('/suppressions')).body.items).toEqual([]);
  });

  it('retries only the write when a good send cannot be recorded', async () => {
    const { api, smtp } = await serviceWithProviders();
    const updates = jest.spyOn(api.app.get(Database), 'updateAll');
    smtp.behave = at('data', () => {
      updates.mockRejectedValueOnce(new StorageUnavailableError('disk I/O error'));
      return 'accept';
    });

    const sent = await api.send(email());

    expect(api.log.some(({ msg }) => msg.includes('not recorded yet'))).toBe(true);
    expect(outcomesOf(sent.deliveries[0])).toEqual(['smtp sent']);
    expect(smtp.mails).toHaveLength(1);
  });
});

describe('uncertain outcomes', () => {
  it('are retried with the same Message-ID by default', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('data', inTurn('reset-after-keep'));

    const sent = await api.send(email());

    expect(outcomesOf(sent.deliveries[0])).toEqual(['smtp uncertain', 'smtp sent']);
    expect(smtp.mails.map(({ messageId }) => messageId)).toEqual(
      Array(2).fill(sent.deliveries[0].providerMessageId),
    );
  });

  it('end the notification with onUncertain: stop, with no fallback', async () => {
    const { api, smtp, twilio } = await serviceWithProviders();
    smtp.behave = at('data', inTurn('reset-after-keep'));

    const ended = await api.send(email({ onUncertain: 'stop', fallback: ['sms'] }));

    expect(statusesOf(ended)).toEqual(['email failed']);
    expect(outcomesOf(ended.deliveries[0])).toEqual(['smtp uncertain']);
    expect([smtp.mails.length, twilio.messages.length]).toEqual([1, 0]);
  });

  it('come of a send that passes its deadline, and later mail takes a new connection', async () => {
    const { api, smtp } = await serviceWithProviders({
      SEND_TIMEOUT_MS: '60000',
      SMTP_MAX_CONNECTIONS: '1',
    });
    smtp.behave = at('data', inTurn('hang-after-keep'));
    const { id } = await api.accept(email());
    await until(() => smtp.mails.length === 1);

    await api.skip(60_000);

    expect(outcomesOf((await api.ended(id)).deliveries[0])).toEqual([
      'smtp uncertain',
      'smtp sent',
    ]);
    expect(smtp.mails[1].connection).not.toBe(smtp.mails[0].connection);
  });
});

describe('provider failover', () => {
  it('moves to the backup at once, and opens the circuit of the first until it is back', async () => {
    const backup = await closing(startSmtpFake());
    const { api, smtp } = await serviceWithProviders({
      ...asBackup(backup.settings),
      BREAKER_COOLDOWN_MS: '600000',
    });
    smtp.behave = at('mail', BUSY);
    const attempts = async () => outcomesOf((await api.send(email())).deliveries[0]);

    for (let n = 0; n < 5; n++) expect(await attempts()).toEqual(['smtp retryable', 'smtp_2 sent']);
    expect(await attempts()).toEqual(['smtp_2 sent']);
    expect(await providersOf(api, 'email')).toMatchObject([
      {
        name: 'smtp',
        state: 'open',
        retryAt: expect.any(String),
        lastError: { code: expect.any(String) },
      },
      { name: 'smtp_2', state: 'closed' },
    ]);

    smtp.behave = () => 'accept';
    await api.skip(600_000);
    await until(async () => (await attempts())[0] === 'smtp sent');
    expect(await providersOf(api, 'email')).toMatchObject([
      { state: 'closed' },
      { state: 'closed' },
    ]);
  });

  it('retries an uncertain SMS at the backup, and never fails over a bad recipient', async () => {
    const backup = await closing(startTwilioFake());
    const { api, twilio } = await serviceWithProviders(asBackup(backup.settings));
    twilio.behave = inTurn('reset-after-keep');
    expect(outcomesOf((await api.send(sms())).deliveries[0])).toEqual([
      'twilio uncertain',
      'twilio_2 sent',
    ]);

    twilio.behave = () => ({ status: 400, code: 21211 });
    for (let n = 0; n < 8; n++) {
      expect(outcomesOf((await api.send(sms())).deliveries[0])).toEqual(['twilio rejected']);
    }
    expect(await providersOf(api, 'sms')).toMatchObject([{ state: 'closed' }, { state: 'closed' }]);
  });

  it('lets the backlog wait, with its attempts, while every provider is down', async () => {
    const { api, twilio } = await serviceWithProviders({
      BREAKER_COOLDOWN_MS: '600000',
      SMS_CONCURRENCY: '2',
    });
    let calls = 0;
    twilio.behave = () => (calls++, TOO_MANY);
    await api.post('/notify/batch', { notifications: Array(40).fill(sms()) });
    const listed = async (query) =>
      (await api.get(`/notifications?method=sms&${query}`)).body.items;
    const resting = () =>
      until(
        async () =>
          (await providersOf(api, 'sms'))[0].state === 'open' &&
          (await listed('status=queued')).length === 40,
      );
    await resting();
    // Email shows that the dispatcher has had its chance.
    await api.send(email());
    const callsWhenOpened = calls;
    expect(callsWhenOpened).toBeLessThanOrEqual(6);

    await api.skip(600_000);
    await until(() => calls > callsWhenOpened);
    await resting();
    await api.send(email());
    expect(calls).toBe(callsWhenOpened + 1);

    twilio.behave = () => 'accept';
    await api.skip(1_200_000);
    await until(async () => (await listed('status=sent')).length === 40);
    expect(twilio.messages).toHaveLength(40);
  });
});

describe('stopping', () => {
  it('finishes the send in progress, and leaves the rest for the next start', async () => {
    const { api, twilio } = await serviceWithProviders({ SMS_CONCURRENCY: '1' });
    const held = gate();
    twilio.behave = held.hold;
    const accepted = [await api.accept(sms()), await api.accept(sms())];
    await until(() => held.count === 1);

    const stopped = api.close();
    await until(async () => (await api.get('/health/ready')).body.code === 'draining');
    held.open();
    await stopped;
    expect(twilio.messages).toHaveLength(1);

    const restarted = await api.restart();
    for (const { id } of accepted) {
      expect(outcomesOf((await restarted.ended(id)).deliveries[0])).toEqual(['twilio sent']);
    }
  });
});

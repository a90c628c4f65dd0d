import { startTwilioFake } from '../fakes/twilio.js';
import { email, sms, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { asBackup, gate, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const inMs = (ms) => new Date(Date.now() + ms).toISOString();
const startOf = ({ deliveries }) => Date.parse(deliveries[0].attempts.at(-1).startedAt);

describe('sendAt and expiresAt', () => {
  it('holds a notification until its time, across a restart', async () => {
    let api = await service();
    const sendAt = inMs(HOUR);
    const { id, status, deliveries } = await api.accept(email({ sendAt }));
    expect([status, deliveries[0].nextAttemptAt]).toEqual(['scheduled', sendAt]);

    api = await api.restart();
    await api.send(email());
    expect((await api.read(id)).status).toBe('scheduled');
    await api.skip(HOUR);
    expect(startOf(await api.ended(id))).toBeGreaterThanOrEqual(Date.parse(sendAt));
  });

  it('sends at once when sendAt has passed, in any RFC 3339 spelling', async () => {
    const api = await service();
    const sent = await api.send(email({ sendAt: ' 2020-01-31 09:00:00+0100' }));
    expect(sent).toMatchObject({ status: 'sent', sendAt: '2020-01-31T08:00:00.000Z' });
  });

  it('expires on time behind a stalled provider, and gives providers the time left', async () => {
    const { api, twilio } = await serviceWithProviders({
      SMS_CONCURRENCY: '1',
      SEND_TIMEOUT_MS: '600000',
    });
    const held = gate();
    twilio.behave = held.hold;
    const first = await api.accept(sms({ expiresAt: inMs(HOUR) }));
    await until(() => held.count === 1);
    const second = await api.accept(sms({ expiresAt: inMs(120_000), fallback: ['email'] }));

    await api.skip(120_000);
    expect(statusesOf(await api.ended(second.id))).toEqual(['sms expired']);

    held.open();
    await api.ended(first.id);
    expect(twilio.messages).toHaveLength(1);
    expect(Number(twilio.messages[0].form.ValidityPeriod)).toBeGreaterThan(3500);
    expect(Number(twilio.messages[0].form.ValidityPeriod)).toBeLessThanOrEqual(3600);
  });

  it('does not send what expired while the service was down', async () => {
    const api = await service();
    const { id } = await api.accept(email({ sendAt: inMs(HOUR), expiresAt: inMs(2 * HOUR) }));
    await api.close();
    await api.skip(3 * HOUR);

    const restarted = await api.restart();
    expect((await restarted.ended(id)).status).toBe('expired');
    expect(await restarted.caught()).toEqual([]);
  });
});

describe('cancel', () => {
  it('stops what has not left, and says so when everything has', async () => {
    const api = await service();
    const { id } = await api.accept(email({ sendAt: inMs(HOUR), fallback: ['sms'] }));
    for (let twice = 0; twice < 2; twice++) {
      expect(await api.post(`/notifications/${id}/cancel`)).toMatchObject({
        status: 200,
        body: { status: 'canceled' },
      });
    }

    await api.skip(HOUR);
    const sent = await api.send(email());
    expect(await api.caught()).toMatchObject([{ notificationId: sent.id }]);
    expect((await api.post(`/notifications/${sent.id}/cancel`)).body).toMatchObject({
      status: 409,
      code: 'nothing_to_cancel',
    });
  });

  it.each([
    ['accept', 'sent'],
    [{ status: 429, code: 20429 }, 'canceled'],
  ])('in mid-send reports what really happened (%j)', async (answer, status) => {
    const { api, twilio } = await serviceWithProviders();
    const held = gate();
    twilio.behave = held.hold;
    const { id } = await api.accept(sms());
    await until(() => held.count === 1);

    expect((await api.post(`/notifications/${id}/cancel`)).body.status).toBe('sending');
    held.open(answer);

    expect((await api.ended(id)).status).toBe(status);
    expect(held.count).toBe(1);
  });
});

describe('order and pace', () => {
  it('lets a login code overtake a backlog, and a stalled channel delay no other', async () => {
    const { api, twilio } = await serviceWithProviders({
      SMS_CONCURRENCY: '1',
      SEND_TIMEOUT_MS: '600000',
    });
    const held = gate();
    twilio.behave = held.hold;
    await api.post('/notify/batch', {
      notifications: Array(1000).fill(sms({ message: 'news', priority: 'low' })),
    });
    await until(() => held.count === 1);
    await api.accept(sms({ message: 'receipt' }));
    await api.accept(sms({ message: 'code', priority: 'high' }));

    expect((await api.send(email())).status).toBe('sent');
    held.open();

    await until(() => twilio.messages.length >= 4);
    expect(twilio.messages.slice(0, 4).map(({ body }) => body)).toEqual([
      'news',
      'code',
      'receipt',
      'news',
    ]);
  });

  it('keeps to the concurrency of a channel', async () => {
    const { api, twilio } = await serviceWithProviders({ SMS_CONCURRENCY: '3' });
    const held = gate();
    twilio.behave = held.hold;
    await api.post('/notify/batch', { notifications: Array(10).fill(sms()) });
    await until(() => held.count >= 3);
    await api.send(email());
    expect(held.count).toBe(3);
  });

  it("keeps to a provider's send rate, and gives an urgent message the next free send slot", async () => {
    const { api, twilio } = await serviceWithProviders({
      TWILIO_RATE: '0.01',
      SEND_TIMEOUT_MS: '600000',
    });
    await api.post('/notify/batch', { notifications: Array(5).fill(sms({ message: 'news' })) });
    await until(() => twilio.messages.length === 1);
    await api.send(email());
    await api.accept(sms({ message: 'code', priority: 'high' }));

    for (const count of [1, 2]) {
      await api.send(email());
      expect(twilio.messages).toHaveLength(count);
      await api.skip(100_000);
      await until(() => twilio.messages.length === count + 1);
    }
    expect(twilio.messages.map(({ body }) => body)).toContain('code');
  });

  it("keeps to a backup's send rate too", async () => {
    const backup = await closing(startTwilioFake());
    const { api, twilio } = await serviceWithProviders({
      ...asBackup({ ...backup.settings, TWILIO_RATE: '0.01' }),
      RETRY_BASE_MS: '3600000',
    });
    twilio.behave = () => ({ status: 429, code: 20429 });
    await api.send(sms());

    const { id } = await api.accept(sms());
    const waiting = await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length > 0);
    expect(waiting.status).toBe('queued');
    expect(backup.messages).toHaveLength(1);
  });
});

describe('retention', () => {
  it('removes what finished long ago, and never unfinished work', async () => {
    const api = await service({ RETENTION_DAYS: '2' });
    const old = await api.send(email(), { 'idempotency-key': 'old' });
    const { body } = await api.post('/notify/batch', {
      notifications: Array(450).fill(sms({ sendAt: inMs(240 * HOUR) })),
    });
    const canceled = body.results.at(-1).notification;
    await api.post(`/notifications/${canceled.id}/cancel`);
    const late = await api.accept(email({ sendAt: inMs(48 * HOUR) }));

    await api.skip(49 * HOUR);
    await api.ended(late.id);

    await until(async () => (await api.get(`/notifications/${canceled.id}`)).status === 404);
    expect((await api.get(`/notifications/${old.id}`)).status).toBe(404);
    const count = async (from) =>
      Number((await api.database.query(`select count(*) as n from ${from}`))[0].n);
    expect([await count('notifications'), await count('contents')]).toEqual([450, 450]);
    expect(await count(`tags where id = '${old.id}'`)).toBe(0);
    await until(async () => (await api.caught()).length === 1);
  });
});

it('lets a small urgent mail pass large ones that wait for memory', async () => {
  const { api, smtp } = await serviceWithProviders({ SMTP_MAX_CONNECTIONS: '3' });
  const relay = gate();
  smtp.behave = ({ address }) => (address === 'bulk@example.com' ? relay.hold() : 'accept');
  const attachments = [
    { filename: 'a.bin', content: Buffer.alloc(10 * 2 ** 20).toString('base64') },
  ];
  const large = email({
    user: { email: 'bulk@example.com' },
    priority: 'low',
    message: { text: 'Hi', email: { attachments } },
  });
  const waiting = [];
  for (let count = 0; count < 4; count++) waiting.push(await api.accept(large));
  await until(() => relay.count > 0);

  expect((await api.send(email({ priority: 'high' }))).status).toBe('sent');
  expect(relay.count).toBe(1);
  relay.open({ code: 552 });
  for (const { id } of waiting) await api.ended(id);
});

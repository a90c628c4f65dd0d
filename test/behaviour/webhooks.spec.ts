import { Webhook } from 'standardwebhooks';
import { Database } from '../../src/storage/database.js';
import { WebhookEventRepository } from '../../src/webhooks/webhook-event.repository.js';
import { email, sms } from '../support/api.js';
import {
  gate,
  inTurn,
  PUBLIC_URL,
  serviceWithProviders,
  startReceiver,
} from '../support/providers.js';
import { until } from '../support/until.js';

const secretOf = (letter) => `whsec_${Buffer.alloc(32, letter).toString('base64')}`;
const SECRET = secretOf('a');

async function start(env = {}) {
  const receiver = await startReceiver();
  const started = await serviceWithProviders({
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: SECRET,
    ...env,
  });
  const drained = () =>
    until(
      async () => (await started.api.database.query('select id from webhook_events')).length === 0,
    );
  const events = (secret = SECRET) =>
    receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
  return { ...started, receiver, events, drained };
}

describe('status webhooks', () => {
  it('wait while WEBHOOK_URL is unset, but no longer than RETENTION_DAYS', async () => {
    const started = await start({ RETENTION_DAYS: '1', RETRY_BASE_MS: '600000' });
    started.receiver.answer = () => 500;
    await started.api.send(email());
    await until(() => started.receiver.requests.length);
    const api = await started.api.restart({ WEBHOOK_URL: '', WEBHOOK_SECRET: '' });
    const left = async () =>
      (await api.database.query('select id from webhook_events')).length +
      (await api.app.get(Database).queue.heads()).length;
    expect(await left()).toBe(2);

    await api.skip(25 * 3_600_000);

    // The sweep at the start may be holding the job while the clock jumps, and then the next one gets it.
    await until(async () => {
      await api.skip(600_000);
      return (await left()) === 0;
    });
  });

  it('are signed with each secret, and carry the delivery but not its content', async () => {
    const { api, receiver, events, drained } = await start({
      WEBHOOK_SECRET: `${SECRET},${secretOf('b')}`,
    });
    const sent = await api.send(email({ metadata: { order: '7' } }));
    await drained();

    const data = {
      notificationId: sent.id,
      delivery: sent.deliveries[0],
      metadata: { order: '7' },
    };
    expect(events()).toEqual([{ type: 'delivery.sent', timestamp: expect.any(String), data }]);
    expect(events(secretOf('b'))).toHaveLength(1);
    expect(() => events(secretOf('c'))).toThrow('signature');
    expect(receiver.requests[0].body).not.toContain('shipped');
  });

  it('come once for each status, whatever the order of receipts', async () => {
    const { api, twilio, events, drained } = await start({ PUBLIC_URL });
    await api.send(sms());
    for (const status of ['delivered', 'sent', 'delivered']) {
      await twilio.sendStatus(twilio.messages[0], status, {}, api.url);
    }
    const { id } = await api.accept(
      sms({ sendAt: new Date(Date.now() + 3_600_000).toISOString() }),
    );
    await api.post(`/notifications/${id}/cancel`);
    await drained();

    expect(
      events()
        .map(({ type }) => type)
        .sort(),
    ).toEqual(['delivery.canceled', 'delivery.delivered', 'delivery.sent']);
  });

  it('are retried under one id, also after a restart, and follow no redirect', async () => {
    const { api, receiver, drained } = await start({ RETRY_BASE_MS: '60000' });
    receiver.answer = inTurn([307, { location: '/elsewhere' }], 204);
    await api.send(email());
    await until(() => receiver.requests.length === 1);

    const restarted = await api.restart();
    await restarted.skip(75_000);
    await drained();

    const [first, second] = receiver.requests;
    expect(receiver.requests.map(({ url }) => url)).toEqual(['/', '/']);
    expect([second.headers['webhook-id'], second.body]).toEqual([
      first.headers['webhook-id'],
      first.body,
    ]);
  });

  it.each([
    [410, 1],
    [500, 3],
  ])('are dropped after answers of %i, %i times', async (status, tries) => {
    const { api, receiver, drained } = await start({ RETRY_MAX_ATTEMPTS: '3' });
    receiver.answer = () => status;
    await api.send(email());
    await drained();
    expect(receiver.requests).toHaveLength(tries);
  });

  it('never hold up sends', async () => {
    const { api, receiver, smtp } = await start();
    const held = gate();
    receiver.answer = () => held.hold().then(() => 204);

    await Promise.all(Array.from({ length: 40 }, () => api.send(email())));

    expect(held.count).toBeGreaterThan(0);
    expect(smtp.mails).toHaveLength(40);
  });

  it('are written in the same transaction as the status', async () => {
    const { api } = await start();
    const { id } = await api.accept(
      email({ sendAt: new Date(Date.now() + 3_600_000).toISOString() }),
    );
    jest
      .spyOn(api.app.get(WebhookEventRepository), 'add')
      .mockRejectedValueOnce(new Error('Refused'));

    expect((await api.post(`/notifications/${id}/cancel`)).status).toBe(500);
    expect((await api.read(id)).status).toBe('scheduled');
  });
});

import { ADA, email, sms, statusesOf } from '../support/api.js';
import { at, gate, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const cancel = async (api, body) => (await api.post('/notifications/cancel', body)).body.canceled;

describe('cancelKey', () => {
  it("cancels the caller's own notifications with that key, or one user's", async () => {
    const admin = await service({ API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key' });
    const shop = admin.as('shop-key');
    const sendAt = new Date(Date.now() + HOUR).toISOString();
    const reminder = (cancelKey, id) => email({ user: { ...ADA, id }, cancelKey, sendAt });
    const sent = await shop.send(email({ cancelKey: 7 }));
    const kept = [await shop.accept(reminder('8', 'a')), await admin.accept(reminder('7', 'a'))];
    // More than one step's worth.
    const notifications = Array.from({ length: 260 }, (_, n) => reminder('7', n < 2 ? 'a' : 'b'));
    await shop.post('/notify/batch', { notifications });

    expect(await cancel(shop, { cancelKey: ' 7', userId: 'a' })).toBe(2);
    expect(await cancel(shop, { cancelKey: 7 })).toBe(258);
    expect(await cancel(shop, { cancelKey: 7 })).toBe(0);
    const again = await shop.accept(reminder('7', 'a'));

    await admin.skip(HOUR);
    for (const { id } of [sent, again, ...kept]) await admin.reaches(id, 'sent');
    expect(await admin.caught()).toHaveLength(4);
    await admin.delete('/users/a');
    expect([sent.cancelKey, (await admin.read(again.id)).cancelKey]).toEqual(['7', undefined]);
  });

  it('stops a fallback, a retry and an item of a digest', async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ PUBLIC_URL: 'https://example.com' });
    await api.put('/templates/list', { text: '{% for item in items %}{{ item.n }}{% endfor %}' });
    const item = (n, cancelKey, key = 'a') => ({
      ...sms({ message: null, template: 'list', variables: { n }, cancelKey }),
      digest: { key, windowSeconds: 600 },
    });
    const members = [];
    for (const request of [item(1, 'k'), item(2), item(3, 'k'), item(4, 'k', 'b')]) {
      members.push(await api.accept(request));
    }
    const unconfirmed = await api.send(
      sms({ cancelKey: 'k', fallback: ['email'], fallbackAfterSeconds: 600 }),
    );
    const held = gate();
    smtp.behave = at('data', held.hold);
    const inFlight = await api.accept(email({ cancelKey: 'k' }));
    await until(() => held.count === 1);

    expect(await cancel(api, { cancelKey: 'k' })).toBe(4);
    held.open({ code: 451 });
    await api.reaches(inFlight.id, 'canceled');
    await api.skip(HOUR);

    const ended = await Promise.all(members.map(({ id }) => api.ended(id)));
    expect(ended.map(({ status }) => status)).toEqual(['canceled', 'sent', 'canceled', 'canceled']);
    expect(twilio.messages.map(({ body }) => body)).toEqual(['Your order has shipped', '2']);
    expect(statusesOf(await api.read(unconfirmed.id))).toEqual(['sms sent']);
    expect(held.count).toBe(1);
  });

  it('takes an item out of a digest that is being retried', async () => {
    const { api, twilio } = await serviceWithProviders({ RETRY_BASE_MS: String(HOUR) });
    await api.put('/templates/list', { text: '{% for item in items %}{{ item.n }}{% endfor %}' });
    const digest = { key: 'a', windowSeconds: 60 };
    const item = (n) =>
      api.accept(sms({ message: null, template: 'list', variables: { n }, cancelKey: n, digest }));
    const [{ digestId }] = [await item(1), await item(2)];
    twilio.behave = () => ({ status: 429, code: 20429 });
    await api.skip(60_000);
    await api.reaches(digestId, ({ deliveries }) => deliveries[0].error);

    expect(await cancel(api, { cancelKey: 1 })).toBe(1);
    twilio.behave = () => 'accept';
    await api.skip(6 * HOUR);
    await api.reaches(digestId, 'sent');
    expect(twilio.messages.map(({ body }) => body)).toEqual(['2']);
  });
});

import { ADA, email, statusesOf } from '../support/api.js';
import { service } from '../support/service.js';

const throttled = (limit, extra = {}) =>
  email({ throttle: { key: 'alerts', limit, windowSeconds: 100 }, ...extra });
const passes = async (api, ...request) => (await api.accept(...request)).status !== 'suppressed';

describe('throttle', () => {
  it('lets exactly so many through, under concurrency, replicas and repeats', async () => {
    const first = await service();
    const apis = first.database.engine === 'postgres' ? [first, await first.replica()] : [first];
    const answers = await Promise.all(
      Array.from({ length: 60 }, (_, n) =>
        apis[n % apis.length].accept(throttled(7, { fallback: ['sms'] }), {
          'idempotency-key': `alert-${Math.floor(n / 3)}`,
        }),
      ),
    );

    const ids = [...new Set(answers.map(({ id }) => id))];
    const ended = await Promise.all(ids.map((id) => first.ended(id)));
    expect(ended.map((each) => statusesOf(each).join()).sort()).toEqual([
      ...Array(7).fill('email sent'),
      ...Array(13).fill('email suppressed'),
    ]);
    const [{ error }] = ended.find(({ status }) => status === 'suppressed').deliveries;
    expect(error.code).toBe('throttled');
    expect(await first.caught()).toHaveLength(7);
  });

  it('has a sliding window, over the times at which they are due', async () => {
    const api = await service();
    const after = async (seconds, request = throttled(2)) => {
      await api.skip(seconds * 1000);
      return passes(api, request);
    };
    // What is suppressed does not count.
    expect({
      at0: await after(0),
      at60: await after(60),
      at80: await after(20),
      at110: await after(30),
      at130: await after(20),
    }).toEqual({ at0: true, at60: true, at80: false, at110: true, at130: false });

    const { body } = await api.post('/notify/preview', throttled(2));
    expect(body.deliveries[0].suppressed.code).toBe('throttled');

    const at = (seconds) => {
      const sendAt = new Date(api.clock.now() + seconds * 1000).toISOString();
      return passes(api, throttled(1, { sendAt }));
    };
    expect(await at(5000)).toBe(true);
    expect(await at(1000)).toBe(true);
    expect(await at(4950)).toBe(false);
  });

  it('is for one service, key and recipient, and forgets an erased user', async () => {
    const admin = await service({ API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key' });
    const to = (user, extra = {}) => passes(admin, throttled(1, { user, ...extra }));
    const other = { throttle: { key: 7, limit: 1, windowSeconds: 100 } };

    expect(await to(ADA)).toBe(true);
    expect(await to({ email: ' ADA@example.com' })).toBe(false);
    expect(await to(ADA, { method: ['sms', 'email'] })).toBe(false);
    expect(await to(ADA, { method: 'sms' })).toBe(true);
    expect(await to(ADA, other)).toBe(true);
    expect(await passes(admin.as('shop-key'), throttled(1))).toBe(true);

    const known = { ...ADA, id: '42' };
    expect(await to(known)).toBe(true);
    expect(await to(known, { method: 'sms' })).toBe(false);
    await admin.delete('/users/42');
    expect(await to(known)).toBe(true);

    const secret = await admin.accept(throttled(1, { message: 'Code 481516', sensitive: true }));
    expect(secret.status).toBe('suppressed');
    expect(JSON.stringify(await admin.database.query('select * from contents'))).not.toContain(
      '481516',
    );
    expect((await admin.post('/notify', throttled(0))).body.detail).toMatch(/^throttle\.limit/);
  });
});

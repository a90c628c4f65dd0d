import { ADA, email } from '../support/api.js';
import { serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const KEY = { 'idempotency-key': 'order-7' };

describe('Idempotency-Key', () => {
  it('makes one notification of 50 concurrent copies, also across a restart', async () => {
    const { api, smtp } = await serviceWithProviders();
    const copies = (to) => Promise.all(Array.from({ length: 50 }, () => to.accept(email(), KEY)));

    const before = await copies(api);
    const restarted = await api.restart();
    const ids = new Set([...before, ...(await copies(restarted))].map(({ id }) => id));

    expect(ids.size).toBe(1);
    await restarted.ended(before[0].id);
    expect((await restarted.get('/notifications')).body.items).toHaveLength(1);
    expect(smtp.mails).toHaveLength(1);
  });

  it('knows the same request however it is written, and refuses a different one', async () => {
    const api = await service();
    const { id } = await api.accept(email({ metadata: { a: '1', b: '2' } }), KEY);
    const reordered = { metadata: { b: '2', a: '1' }, sendAt: null, ...email({ method: 'EMAIL' }) };

    expect((await api.accept(reordered, { 'idempotency-key': '"order-7"' })).id).toBe(id);
    expect((await api.post('/notify', email(), KEY)).body).toMatchObject({
      status: 422,
      code: 'idempotency_key_reused',
    });
  });

  it('keeps services apart, and holds across a rotated key', async () => {
    const api = await service({ API_KEYS: 'shop:old,shop:new,billing:other' });
    const idFor = async (key) => (await api.as(key).accept(email(), KEY)).id;
    const first = await idFor('old');

    expect(await idFor('new')).toBe(first);
    expect(await idFor('other')).not.toBe(first);
  });

  it('replays a request that would no longer be valid', async () => {
    const api = await service({ RETENTION_DAYS: '1' });
    const request = email({ expiresAt: new Date(Date.now() + 60_000).toISOString() });
    const { id } = await api.send(request, KEY);

    await api.skip(23.9 * 3_600_000);
    expect(await api.accept(request, KEY)).toMatchObject({ id, status: 'sent' });
  });

  it('is not used up by a refused request, and must not be blank', async () => {
    const api = await service();
    expect((await api.post('/notify', email({ user: { name: ADA.name } }), KEY)).status).toBe(400);
    expect((await api.post('/notify', email(), KEY)).status).toBe(202);
    expect(
      (await api.post('/notify', email(), { 'idempotency-key': '""' })).body.errors,
    ).toMatchObject([{ path: 'Idempotency-Key' }]);
  });
});

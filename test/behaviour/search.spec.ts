import fc from 'fast-check';
import { LIMITS } from '../../src/notification/limits.js';
import { Database } from '../../src/storage/database.js';
import { newId } from '../../src/storage/ids.js';
import { NotificationSearch } from '../../src/storage/notification-search.js';
import { NotificationRepository } from '../../src/storage/notification.repository.js';
import { service } from '../support/service.js';

const START = Date.now() - 3_600_000;

function finished({ status = 'sent', owner = 'shop', method = 'email', to = 'a', ...rest }, index) {
  const createdAt = START + index;
  const delivery = { method, to, status, createdAt, updatedAt: createdAt, attempts: [] };
  const times = { createdAt, finishedAt: createdAt };
  return { id: newId(createdAt), status, owner, deliveries: [delivery], ...times, ...rest };
}

async function holding(notifications) {
  const api = await service();
  const entries = notifications.map((notification) => ({ notification }));
  await api.app
    .get(Database)
    .write((trx) => api.app.get(NotificationRepository).insert(trx, entries));
  return api;
}

async function pagesOf(read) {
  const pages = [await read(undefined)];
  while (pages.at(-1).nextCursor) pages.push(await read(pages.at(-1).nextCursor));
  return pages.map(({ items }) => items.map(({ id }) => id));
}

/** The first value is the most common by far, so indexes differ in density. */
const skewed = (...values) =>
  fc.oneof(
    ...values.map((value, at) => ({ weight: 5 ** (3 - at), arbitrary: fc.constant(value) })),
  );

test('any mix of filters gives exactly what matches, in full pages', async () => {
  const values = {
    status: ['sent', 'delivered', 'failed', 'expired'],
    owner: ['shop', 'billing'],
    method: ['email', 'sms', 'push'],
    to: ['a', 'b', 'c', 'd'],
    userId: ['1', '2', '3'],
  };
  const each = (choose) =>
    Object.fromEntries(Object.entries(values).map(([name, some]) => [name, choose(...some)]));
  const rows = fc.sample(fc.record(each(skewed)), { seed: 1, numRuns: 600, unbiased: true });
  const stored = rows.map(finished);
  const search = (await holding(stored)).app.get(NotificationSearch);
  const time = fc.integer({ min: START, max: START + rows.length });
  const filters = fc.record(
    { ...each(fc.constantFrom), since: time, until: time, limit: fc.constantFrom(2, 7, 200) },
    { requiredKeys: ['limit'] },
  );

  let found = 0;
  const agrees = async (filter) => {
    const { since = 0, until = Infinity, limit, ...fields } = filter;
    const expected = stored
      .filter((_, at) => Object.entries(fields).every(([name, value]) => rows[at][name] === value))
      .filter(({ createdAt }) => createdAt >= since && createdAt < until);
    const pages = await pagesOf((cursor) => search.page({ ...filter, cursor }));
    expect(pages.flat()).toEqual(expected.map(({ id }) => id).reverse());
    expect(pages).toHaveLength(Math.ceil(expected.length / limit) || 1);
    found += expected.length;
  };
  const sparse = filters.chain((filter) =>
    fc
      .subarray(Object.keys(filter), { maxLength: 4 })
      .map((names) => Object.fromEntries([...names, 'limit'].map((name) => [name, filter[name]]))),
  );
  await fc.assert(fc.asyncProperty(sparse, agrees), { seed: 1, numRuns: 60 });
  expect(found).toBeGreaterThan(rows.length);
});

test('a long walk past what does not match lets other work run, and finds the oldest match', async () => {
  const rows = Array.from({ length: 6000 }, (_, at) =>
    at % 2 ? { method: 'email', status: 'sent' } : { method: 'sms', status: 'delivered' },
  );
  const stored = [{ method: 'sms', status: 'sent' }, ...rows].map(finished);
  const search = (await holding(stored)).app.get(NotificationSearch);

  let otherWorkRan = false;
  setImmediate(() => (otherWorkRan = true));
  const { items } = await search.page({ method: 'sms', status: 'sent', limit: 50 });
  expect(items.map(({ id }) => id)).toEqual([stored[0].id]);
  expect(otherWorkRan).toBe(true);
});

test('a page is not left empty by a notification that moves on while it is read', async () => {
  const stored = [{ status: 'failed' }, { status: 'failed' }].map(finished);
  const api = await holding(stored);
  const notifications = api.app.get(NotificationRepository);
  jest.spyOn(notifications, 'findAll').mockImplementationOnce(async (ids) => {
    await api.database.query(`update notifications set status = 'queued' where id = '${ids[0]}'`);
    return notifications.findAll(ids);
  });

  const { body } = await api.get('/notifications?status=failed&limit=1');
  expect(body.items.map(({ id }) => id)).toEqual([stored[0].id]);
});

test('a page of very large notifications ends early, and the next one goes on from there', async () => {
  const to = 'x'.repeat(LIMITS.pageBytes / 3);
  const stored = Array.from({ length: 4 }, (_, at) => finished({ to }, at));
  const api = await holding(stored);

  const pages = await pagesOf(async (cursor = '') => {
    return (await api.get(`/notifications?limit=200&cursor=${cursor}`)).body;
  });
  const ids = stored.map(({ id }) => id).reverse();
  expect(pages).toEqual([ids.slice(0, 3), ids.slice(3)]);
});

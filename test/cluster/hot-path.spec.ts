import { Clock } from '../../src/notification/clock.js';
import { newId } from '../../src/storage/ids.js';
import { PostgresDatabase } from '../../src/storage/postgres/postgres.database.js';
import { afterTest } from '../support/cleanup.js';
import { emptyDatabase } from '../support/launch.js';
import { until } from '../support/until.js';

/** Time stands still, so the lane counts as busy, until the test lets the timers run. */
class StoppedClock extends Clock {
  at = Date.now();
  tasks = new Set<() => void>();
  now = () => this.at;
  after(_ms, task) {
    this.tasks.add(task);
    return () => void this.tasks.delete(task);
  }
}

async function open() {
  const store = await emptyDatabase();
  const clock = new StoppedClock();
  const database = await PostgresDatabase.open(
    { url: store.url, poolSize: 1, leaseMs: 60_000 },
    clock,
  );
  afterTest(() => database.close());
  const add = (count, priority = 1) => {
    const runAt = clock.now();
    const job = () => ({
      id: newId(runAt),
      queueName: 'mail',
      priority,
      runAt,
      subject: '',
      bytes: 0,
    });
    return database.write((trx) => database.queue.add(trx, Array.from({ length: count }, job)));
  };
  const held = async () =>
    (await store.query(`select from nest_notify_queue.job where state = 'active'`)).length;
  return { store, database, clock, add, held, take: (limit) => database.queue.take('mail', limit) };
}

describe('a busy lane', () => {
  it('reads ahead, hands out each job once, and gives back what it does not get to', async () => {
    const { clock, add, held, take } = await open();
    await add(100);
    const taken = [...(await take(10)), ...(await take(10)), ...(await take(10))];
    expect(await held()).toBe(50);

    await add(1, 2);
    for (const task of clock.tasks) task();
    await until(async () => (await held()) === 30);
    taken.push(...(await take(200)));

    expect(taken[30].priority).toBe(2);
    expect([taken.length, new Set(taken.map(({ id }) => id)).size]).toEqual([101, 101]);
  });

  it('leaves them to other replicas when it stops', async () => {
    const { database, add, held, take } = await open();
    await add(100);
    await take(10);
    await take(10);

    await database.close();
    expect(await held()).toBe(20);
  });

  it('with little room takes no more than that', async () => {
    const { add, held, take } = await open();
    await add(20);
    for (const _ of [1, 2, 3]) await take(2);

    expect(await held()).toBe(6);
  });
});

it('removes a job by its key, though the queue was empty for the first few', async () => {
  const { store, database, add, take } = await open();
  const pass = async () => {
    const jobs = await take(4);
    await database.write((trx) => database.queue.remove(trx, jobs));
  };
  for (let runs = 0; runs < 8; runs++) await add(4).then(pass);
  await add(5000);
  for (let runs = 0; runs < 8; runs++) await pass();

  // A server process hands in its counts as it ends.
  await database.close();
  const deleted = `select from pg_stat_user_tables where relname = 'job_common' and n_tup_del = 64`;
  await until(async () => (await store.query(deleted)).length > 0);
  const [{ read }] = await store.query(
    `select sum(idx_tup_read)::int as read from pg_stat_user_indexes where relname = 'job_common'`,
  );
  expect(read).toBeLessThan(15_000);
});

describe('a write that is not waited for', () => {
  const setting = (name, value = '') => ({ settings: [{ name, value }] });
  const read = (trx) => trx.sql.selectFrom('settings').select('name').where('name', '=', 'a');

  it('is seen by the next read', async () => {
    const { database } = await open();
    const found = await database.write(async (trx) => {
      await database.addAll(trx, setting('a'));
      return read(trx).execute();
    });

    expect(found).toEqual([{ name: 'a' }]);
  });

  it.each([
    ['the commit', async () => {}],
    ['a read', (trx) => read(trx).execute()],
  ])('fails %s with its own error, and nothing is kept', async (_next, next) => {
    const { database } = await open();
    const committed = jest.fn();
    const writing = database.write(async (trx) => {
      trx.afterCommit(committed);
      await database.addAll(trx, setting('a'));
      await database.addAll(trx, setting('b', null));
      await database.addAll(trx, { tags: [{ tag: 'c', id: 'c' }] });
      await next(trx);
    });

    await expect(writing).rejects.toMatchObject({ code: '23502' });
    expect(committed).not.toHaveBeenCalled();
    expect(await read(database).execute()).toEqual([]);
    // The one connection is fit for more, with the statement that it could not prepare.
    await database.write((trx) => database.addAll(trx, { tags: [{ tag: 'c', id: 'c' }] }));
  });

  it('still works once a newer replica has given its table another column', async () => {
    const { store, database } = await open();
    await database.write((trx) => database.addAll(trx, setting('b')));
    await store.query('alter table settings add column later text');
    await database.write((trx) => database.addAll(trx, setting('a')));

    expect(await read(database).execute()).toEqual([{ name: 'a' }]);
  });
});

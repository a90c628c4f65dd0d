import { newId } from '../../src/storage/ids.js';
import { PostgresDatabase } from '../../src/storage/postgres/postgres.database.js';
import { Clock } from '../../src/notification/clock.js';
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
    const job = () => ({ id: newId(runAt), lane: 'mail', priority, runAt, subject: '', bytes: 0 });
    return database.write((trx) => database.queue.add(trx, Array.from({ length: count }, job)));
  };
  const held = async () =>
    (await store.query(`select from pgboss.job where state = 'active'`)).length;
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

describe('a prepared statement', () => {
  const read = (database) =>
    database.write(({ sql }) =>
      sql
        .selectFrom('settings')
        .selectAll()
        .where(database.oneOf('name', ['a']))
        .execute(),
    );

  it('that was planned for an empty table still goes by its index', async () => {
    const { store, database } = await open();
    await store.query('vacuum analyze settings');
    for (let runs = 0; runs < 8; runs++) await read(database);

    const { rows } = await database.sql.executeQuery({
      sql: `explain execute s0('{a}')`,
      parameters: [],
      query: { kind: 'RawNode' },
    });
    expect(JSON.stringify(rows)).toContain('settings_pkey');
  });

  it('is prepared anew once a newer replica has changed its table', async () => {
    const { store, database } = await open();
    await read(database);
    await store.query('alter table settings add column later text');

    await expect(read(database)).rejects.toMatchObject({ name: 'StorageUnavailableError' });
    expect(await read(database)).toEqual([]);
  });
});

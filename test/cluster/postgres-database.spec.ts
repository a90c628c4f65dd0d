import { Clock } from '../../src/notification/clock.js';
import { newId } from '../../src/storage/ids.js';
import { PostgresDatabase } from '../../src/storage/postgres/postgres.database.js';
import { afterTest } from '../support/cleanup.js';
import { emptyDatabase } from '../support/launch.js';
import { until } from '../support/until.js';

async function open() {
  const store = await emptyDatabase();
  const clock = new Clock();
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
  return { store, database, add, take: (limit) => database.queue.take('mail', limit) };
}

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

it('fails a transaction whose failed statement was caught, since nothing of it is stored', async () => {
  const { database } = await open();
  const committed = jest.fn();
  const writing = database.write(async (trx) => {
    trx.afterCommit(committed);
    await database.addAll(trx, { settings: [{ name: 'a', value: null }] }).catch(() => {});
  });

  await expect(writing).rejects.toThrow('rolled back');
  expect(committed).not.toHaveBeenCalled();
});

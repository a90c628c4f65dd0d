import { Clock } from '../../src/notification/clock.js';
import { newId } from '../../src/storage/ids.js';
import { PostgresDatabase } from '../../src/storage/postgres/postgres.database.js';
import { afterTest } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/until.js';

const BURST = 30_000;

test('the next jobs of a sudden backlog are found without reading all of it', async () => {
  const { url, query, drop } = await createDatabase();
  afterTest(drop);
  const options = { url, poolSize: 1, leaseMs: 60_000, noTimeout: true };
  const database = await PostgresDatabase.open(options, new Clock());
  await query('alter table nest_notify_queue.job_common set (autovacuum_enabled = off)');
  const runAt = Date.now();
  const job = () => ({
    id: newId(runAt),
    queueName: 'mail',
    priority: 1,
    runAt,
    subject: '',
    bytes: 0,
  });
  await database.write((trx) => database.queue.add(trx, Array.from({ length: BURST }, job)));

  const TAKES = 10;
  for (let takes = 0; takes < TAKES; takes++) {
    expect(await database.queue.take('mail', 16)).toHaveLength(16);
    expect(await database.queue.nextDueAt('mail', 0)).toBeGreaterThan(0);
    expect(await database.queue.heads()).toMatchObject([{ queueName: 'mail' }]);
  }
  await database.close();

  const { read } = await until(async () => {
    const [counts] = await query(
      `select n_tup_upd as taken, seq_tup_read + idx_tup_fetch as read
       from pg_stat_user_tables where relname = 'job_common'`,
    );
    return Number(counts.taken) >= TAKES * 16 && counts;
  });
  // The queue's upkeep may have counted them once or twice meanwhile.
  expect(Number(read)).toBeLessThan((TAKES / 2) * BURST);
});

import { readFileSync } from 'node:fs';
import { sql } from 'kysely';
import pg from 'pg';
import { PgBoss } from 'pg-boss';
import { Database } from '../../src/storage/database.js';
import { newId } from '../../src/storage/ids.js';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { emptyDatabase } from '../support/launch.js';
import { startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const QUEUES = ['webhooks', 'digests', 'timers', 'broadcasts'];
const inAnHour = () => new Date(Date.now() + 3_600_000).toISOString();

/** An application's own pg-boss, with a job in each queue that is named like one of ours. */
async function appWithJobs({ url }, schema = 'pgboss') {
  const boss = new PgBoss({ connectionString: url, schema, max: 1, supervise: false });
  await boss.start();
  afterTest(() => boss.stop({ graceful: false }));
  for (const queue of QUEUES) {
    await boss.createQueue(queue);
    await boss.send(queue, { order: 7 });
  }
  return async function queuesWithTheirJob() {
    const jobs = await Promise.all(QUEUES.map((queue) => boss.fetch(queue, { batchSize: 9 })));
    return jobs.flat().map(({ name }) => name);
  };
}

/** Sends a mail, and waits until the service has worked through its queue of webhooks. */
async function sendWithWebhook(database, env = {}) {
  const receiver = await startReceiver();
  const webhook = {
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
  };
  const api = await service({ ...webhook, ...env }, { database });
  const { id } = await api.send(email());
  await until(() => receiver.requests.some(({ body }) => body.includes(id)));
  await api.close();
}

describe("an application's pg-boss keeps its jobs", () => {
  it.each([
    ['pgboss', {}],
    ['public', {}],
    ['app', { DATABASE_SCHEMA: 'app' }],
  ])('in the schema %s, when it was there first', async (schema, env) => {
    const database = await emptyDatabase();
    const queuesWithTheirJob = await appWithJobs(database, schema);
    await sendWithWebhook(database, env);
    await sendWithWebhook(database, env);
    expect(await queuesWithTheirJob()).toEqual(QUEUES);
  });

  it('when it comes later, and the store is restored without its queue', async () => {
    const database = await emptyDatabase();
    await sendWithWebhook(database);
    const queuesWithTheirJob = await appWithJobs(database);
    await database.query('drop schema nest_notify_queue cascade');
    await sendWithWebhook(database);
    expect(await queuesWithTheirJob()).toEqual(QUEUES);
  });

  it('once the operator has given a released store a queue schema of its own', async () => {
    const database = await emptyDatabase();
    await database.query(readFileSync('test/fixtures/format-9/postgres.sql', 'utf8'));
    await database.query('create schema nest_notify_queue; delete from pgboss.job');
    const queuesWithTheirJob = await appWithJobs(database);
    await sendWithWebhook(database);
    expect(await queuesWithTheirJob()).toEqual(QUEUES);
  });
});

it('a released store keeps its queue in pgboss at each later start', async () => {
  const database = await emptyDatabase();
  await database.query(readFileSync('test/fixtures/format-9/postgres.sql', 'utf8'));
  await sendWithWebhook(database);
  await sendWithWebhook(database);
  expect(await database.query(`select from pg_class where relname = 'job_common'`)).toHaveLength(1);
});

it("a database's own defaults change nothing", async () => {
  const database = await emptyDatabase();
  const defaults = {
    datestyle: 'SQL, DMY',
    intervalstyle: 'sql_standard',
    timezone: 'Pacific/Chatham',
    default_transaction_isolation: 'serializable',
    standard_conforming_strings: 'off',
    synchronous_commit: 'off',
    extra_float_digits: '-15',
    lock_timeout: '1ms',
    quote_all_identifiers: 'on',
  };
  for (const [name, value] of Object.entries(defaults)) {
    await database.query(
      `alter database ${new URL(database.url).pathname.slice(1)} set ${name} = '${value}'`,
    );
  }
  const api = await (await service({}, { database })).restart();

  const { id } = await api.accept(email({ sendAt: inAnHour() }));
  await api.skip(3_600_000);
  expect((await api.ended(id)).status).toBe('sent');
  const settings = sql`select current_setting('transaction_isolation') as isolation,
                              current_setting('synchronous_commit') as commit`;
  const { rows } = await api.app.get(Database).write((trx) => settings.execute(trx.sql));
  expect(rows).toEqual([{ isolation: 'read committed', commit: 'on' }]);
});

it('a poll that keeps failing is logged once, and so is its recovery', async () => {
  const api = await service();
  const lines = (words) => api.log.filter(({ msg }) => msg.includes(words));

  await api.database.query('alter table nest_notify_queue.job rename to moved');
  await until(() => lines('Cannot look for due jobs').length);
  await api.database.query('alter table nest_notify_queue.moved rename to job');
  await until(() => lines('The queue can be read again').length);

  expect(lines('Cannot look for due jobs')).toMatchObject([{ level: 'warn' }]);
});

it("removing jobs never waits for one that pg-boss's upkeep holds", async () => {
  const api = await service({ ROLE: 'api' });
  const store = api.app.get(Database);
  const runAt = Date.now();
  const [held, free] = [newId(runAt), newId(runAt)].map((id) => {
    return { id, queueName: 'mail', priority: 1, runAt, subject: '', bytes: 0 };
  });
  await store.write((trx) => store.queue.add(trx, [held, free]));
  const upkeep = new pg.Client(api.database.url);
  await upkeep.connect();
  afterTest(() => upkeep.end());
  await upkeep.query(`begin; select from nest_notify_queue.job where id = '${held.id}' for update`);

  await store.write((trx) => store.queue.remove(trx, [held, free]));
  await store.queue.release(held);

  expect(await store.queue.missing([held, free])).toEqual([free]);
});

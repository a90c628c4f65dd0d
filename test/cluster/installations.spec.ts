import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { startSmtpFake } from '../fakes/smtp.js';
import { email } from '../support/api.js';
import { afterTest, closing } from '../support/cleanup.js';
import { emptyDatabase } from '../support/launch.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const FORMAT_1 = readFileSync('test/fixtures/format-1/postgres.sql', 'utf8');
const { retrying, scheduled } = JSON.parse(
  readFileSync('test/fixtures/format-1/postgres.json', 'utf8'),
).notifications;

const onPath = ({ url }, schema) => ({
  DATABASE_URL: `${url}?options=${encodeURIComponent(`-c search_path=${schema}`)}`,
});
const findings = ({ log }) => log.filter(({ context }) => context === 'JobSweep');

async function queueSchemas(database) {
  const rows = await database.query(
    `select relnamespace::regnamespace as name from pg_class where relname = 'job_common'`,
  );
  return rows.map(({ name }) => name).sort();
}

/** Stores of format 1 under these names, with the one queue that they all used then. */
async function releasedStores(first, ...others) {
  const database = await emptyDatabase();
  await database.query(`${FORMAT_1}; alter schema public rename to ${first}`);
  for (const name of others) {
    await database.query('alter schema pgboss rename to aside; create schema public');
    await database.query(`${FORMAT_1}; drop schema pgboss cascade`);
    await database.query(
      `alter schema aside rename to pgboss; alter schema public rename to ${name}`,
    );
  }
  return database;
}

/** The store's work is long overdue, so all of it should go at once. */
async function finishesItsWork(database, schema) {
  const smtp = await closing(startSmtpFake());
  const env = { ...onPath(database, schema), ...smtp.settings, RETENTION_DAYS: '36500' };
  const api = await service(env, { database });
  for (const { id } of [retrying, scheduled]) await api.reaches(id, 'sent');
  return api;
}

/** A role that may connect, and do only what `grants` gives it. */
async function withRole(grants) {
  const [admin, role] = [await emptyDatabase(), `nest_notify_test_${randomUUID().slice(0, 8)}`];
  await admin.query(
    `create role ${role} login password 'test'; revoke all on schema public from public`,
  );
  afterTest(() => admin.query(`drop owned by ${role} cascade; drop role ${role}`));
  if (grants) await admin.query(`${grants} ${role}`);
  const url = Object.assign(new URL(admin.url), { username: role, password: 'test' }).href;
  return { ...admin, url };
}

describe('installations in one database', () => {
  it('each send their own mail, when started together', async () => {
    const database = await emptyDatabase();
    await database.query('create schema "Help Desk"');
    const envs = [{}, { DATABASE_SCHEMA: 'User' }, onPath(database, '"Help\\ Desk"')];
    const all = await Promise.all(
      envs.map((env) => service({ ...env, DATABASE_POOL_SIZE: '3' }, { database })),
    );

    const notifications = Array(20).fill(email());
    await Promise.all(all.map((api) => api.post('/notify/batch', { notifications })));

    for (const api of all) await until(async () => (await api.caught()).length === 20);
    expect(all.flatMap(findings)).toEqual([]);
    expect(await queueSchemas(database)).toEqual(['"Help Desk"', '"user"', 'nest_notify_queue']);
  });

  it.each(['users (id int)', 'schema_version (version text)'])(
    'need a schema of their own beside a table %s, and are told so',
    async (table) => {
      const database = await emptyDatabase();
      await database.query(`create table ${table}`);

      await expect(service({}, { database })).rejects.toThrow(/DATABASE_SCHEMA=notify/);
      const api = await service({ DATABASE_SCHEMA: 'notify' }, { database });
      await api.put('/users/42', { email: 'ada@example.com' });

      expect((await api.send(email({ user: { id: '42' } }))).status).toBe('sent');
      expect(
        await database.query(
          `select from pg_tables where schemaname <> 'notify' and schemaname !~ '^(pg_|information)'`,
        ),
      ).toHaveLength(1);
    },
  );
});

describe('a store of format 1', () => {
  it('keeps the pgboss queue, and a newcomer gets its own', async () => {
    const database = await releasedStores('shop');
    await database.query('create schema public');
    const newcomer = await service({}, { database });
    await newcomer.send(email());

    expect(findings(await finishesItsWork(database, 'shop'))).toEqual([]);
    expect(await queueSchemas(database)).toEqual(['nest_notify_queue', 'pgboss']);
  });

  it('moves out of a queue that it shares, and the last one keeps it', async () => {
    const database = await releasedStores('shop', 'forum');

    expect(findings(await finishesItsWork(database, 'shop'))).not.toEqual([]);
    expect(findings(await finishesItsWork(database, 'forum'))).toEqual([]);
    expect(await queueSchemas(database)).toEqual(['pgboss', 'shop']);
  });

  it('finishes its work when restored without its queue', async () => {
    const database = await releasedStores('shop');
    await database.query('drop schema pgboss cascade');

    expect(findings(await finishesItsWork(database, 'shop'))).not.toEqual([]);
  });
});

it('queues again what someone canceled or deleted in pg-boss itself', async () => {
  const api = await service();
  const sendAt = new Date(Date.now() + 3_600_000).toISOString();
  const { id } = await api.accept(email({ sendAt }));

  const mishaps = [
    `update nest_notify_queue.job set state = 'cancelled'`,
    `select nest_notify_queue.delete_queue('send/email')`,
  ];
  for (const [before, mishap] of mishaps.entries()) {
    await api.database.query(mishap);
    await api.skip(60_000);
    await until(() => findings(api).length > before);
  }
  await api.skip(3_600_000);
  expect((await api.ended(id)).status).toBe('sent');
});

describe('a role that may not create schemas', () => {
  it.each([
    ['grant usage, create on schema public to', {}],
    ['create schema notify authorization', { DATABASE_SCHEMA: 'notify' }],
  ])('works after: %s it', async (grants, env) => {
    const api = await service(env, { database: await withRole(grants) });

    expect((await (await api.restart()).send(email())).status).toBe('sent');
  });

  it.each([
    ['grant usage on schema public to', {}],
    ['', { DATABASE_SCHEMA: 'notify' }],
  ])('is told the statement that lets it start (%s %j)', async (grants, env) => {
    const database = await withRole(grants);

    const { message } = await service(env, { database }).catch((error) => error);
    await database.query(message.split('run: ')[1]);

    expect((await (await service(env, { database })).get('/health/ready')).status).toBe(200);
  });
});

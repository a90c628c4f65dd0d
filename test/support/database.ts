import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { openSqlite } from '../../src/storage/sqlite/driver.js';

export const SERVER_URL =
  process.env.TEST_DATABASE_URL || 'postgres://postgres@127.0.0.1:5432/postgres';

/** An empty database of the test's own, on the engine that this run is for. */
export function createDatabase(
  engine = globalThis.ENGINE ?? 'sqlite',
  { template = 'template1' } = {},
) {
  return engine === 'postgres' ? createPostgres(template) : createSqlite();
}

async function createSqlite() {
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  const path = join(folder, 'notify.db');
  return {
    engine: 'sqlite',
    path,
    url: `sqlite:${path}`,
    async query(sql) {
      const db = openSqlite(path, { timeout: 5000 });
      try {
        const statement = db.prepare(sql);
        return statement.columns().length > 0
          ? statement.all().map((row) => ({ ...row }))
          : [statement.run()];
      } finally {
        db.close();
      }
    },
    async shiftClock() {},
    drop: () => rm(folder, { recursive: true, force: true }),
  };
}

async function createPostgres(template) {
  const name = `nest_notify_test_${randomUUID().replaceAll('-', '')}`;
  await query(SERVER_URL, `create database ${name} template ${template}`).catch((error) => {
    throw new Error(
      `These tests need PostgreSQL at TEST_DATABASE_URL: ${error.message || error.code}`,
    );
  });
  const url = Object.assign(new URL(SERVER_URL), { pathname: name }).href;
  return {
    engine: 'postgres',
    url: globalThis.POOLER ? throughPort(url, globalThis.POOLER.port) : url,
    query: (sql) => query(url, sql),
    /** pg-boss reads the time through this one function, so it can follow a test's clock. */
    shiftClock: (offsetMs) =>
      query(
        url,
        `do $do$ declare name text; begin
           for name in select pronamespace::regnamespace from pg_proc where proname = 'job_now' loop
             execute format($f$create or replace function %s.job_now() returns timestamptz
               language sql stable as $$ select now() + interval '${offsetMs} milliseconds' $$$f$, name);
           end loop;
         end $do$`,
      ),
    drop: () => query(SERVER_URL, `drop database ${name} with (force)`),
  };
}

export function throughPort(url, port) {
  return Object.assign(new URL(url), { host: `127.0.0.1:${port}` }).href;
}

async function query(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

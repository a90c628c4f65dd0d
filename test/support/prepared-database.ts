import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { Clock } from '../../src/notification/clock.js';
import { createDatabase, SERVER_URL } from './database.js';

// Each checkout has its own, since an outdated template is dropped.
const CHECKOUT = createHash('sha256').update(process.cwd()).digest('hex').slice(0, 6);
const PREFIX = `nest_notify_template_${CHECKOUT}_`;
const LOCK = 7_061_746_001;

let template;

/** On PostgreSQL a copy of a store that is set up already, as setting up takes longer than most tests. */
export async function preparedDatabase() {
  if (globalThis.ENGINE !== 'postgres') return createDatabase();
  return createDatabase('postgres', { template: await (template ??= ensureTemplate()) });
}

async function ensureTemplate() {
  const name = PREFIX + versionOfSetUp();
  const server = new pg.Client(SERVER_URL);
  await server.connect().catch((error) => {
    throw new Error(
      `These tests need PostgreSQL at TEST_DATABASE_URL: ${error.message || error.code}`,
    );
  });
  try {
    await server.query('select pg_advisory_lock($1)', [LOCK]);
    const { rows } = await server.query('select datname from pg_database where datname ^@ $1', [
      PREFIX,
    ]);
    if (rows.some(({ datname }) => datname === name)) return name;
    for (const { datname } of rows) await server.query(`drop database ${datname} with (force)`);

    // Build the database under a temporary name, so that a half-made one is never copied.
    await server.query(`create database ${name}_new`);
    const url = Object.assign(new URL(SERVER_URL), { pathname: `${name}_new` }).href;
    const { PostgresDatabase } = await import('../../src/storage/postgres/postgres.database.js');
    await (await PostgresDatabase.open({ url, poolSize: 1, leaseMs: 60_000 }, new Clock())).close();
    await server.query(`alter database ${name}_new rename to ${name}`);
    return name;
  } finally {
    await server.end();
  }
}

function versionOfSetUp() {
  const files = ['src/storage/migrations', 'src/storage/postgres'].flatMap((folder) =>
    readdirSync(folder).map((file) => `${folder}/${file}`),
  );
  const hash = createHash('sha256');
  for (const file of [...files, 'node_modules/pg-boss/package.json'])
    hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 12);
}

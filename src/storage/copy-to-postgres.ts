import { existsSync } from 'node:fs';
import { sql } from 'kysely';
import { Clock } from '../notification/clock.js';
import { isInUse } from './postgres/check.js';
import { KEEPS_PGBOSS } from './postgres/placement.js';
import { PostgresDatabase } from './postgres/postgres.database.js';
import { SqliteDatabase } from './sqlite/sqlite.database.js';
import { PRIMARY_KEYS, type Tables } from './tables.js';
import type { Transaction } from './transaction.js';

type CopiedTable = Exclude<keyof Tables, 'schema_version'>;

const TABLES = Object.keys(PRIMARY_KEYS).filter(
  (table) => table !== 'schema_version',
) as CopiedTable[];
const FILLED_BY_CALLERS: CopiedTable[] = [
  'notifications',
  'users',
  'templates',
  'suppressions',
  'choices',
  'topics',
  'categories',
];
const PAGE_SIZE = 1000;
/** Tables with large rows are read in smaller pages, to bound memory. */
const SMALL_PAGES: Partial<Record<CopiedTable, number>> = {
  contents: 20,
  templates: 20,
  inbox_items: 200,
  sandbox_messages: 20,
};

/**
 * Copies a SQLite store, with its queue, in one transaction. Resolves with the rows per table.
 * The source's lock keeps a running service from changing it meanwhile.
 */
export async function copyToPostgres(
  path: string,
  url: string,
  leaseMs: number,
  schema?: string,
): Promise<Record<string, number>> {
  if (!existsSync(path)) throw new Error(`There is no SQLite store at ${path}`);
  const clock = new Clock();
  const source = await SqliteDatabase.open(path, clock);
  try {
    // A running service holds secrets in memory that the copy is about to replace.
    if (await isInUse({ url, schema })) {
      throw new Error(
        'A nest-notify process is using the PostgreSQL database; stop it first. A pooler keeps its connections open after that, so copy to the server itself',
      );
    }
    const options = { url, schema, poolSize: 2, leaseMs, patient: true };
    const target = await PostgresDatabase.open(options, clock);
    return await target.write((trx) => copy(source, target, trx)).finally(() => target.close());
  } finally {
    await source.close();
  }
}

async function copy(source: SqliteDatabase, target: PostgresDatabase, trx: Transaction) {
  await refuseUnlessEmpty(trx);
  // A service that has started here made secrets of its own; links already sent need the old ones.
  await trx.sql.deleteFrom('settings').where('name', '<>', KEEPS_PGBOSS).execute();

  const copied: Record<string, number> = {};
  const count = (name: string, rows: unknown[]) =>
    (copied[name] = (copied[name] ?? 0) + rows.length);
  for (const table of TABLES) {
    for await (const rows of pagesOf(source, table)) {
      await target.insertAll(trx, table, rows);
      count(table, rows);
    }
  }
  for await (const jobs of source.queue.pages(PAGE_SIZE)) {
    await target.queue.add(trx, jobs);
    count('jobs', jobs);
  }
  return copied;
}

async function refuseUnlessEmpty(trx: Transaction): Promise<void> {
  for (const table of FILLED_BY_CALLERS) {
    if (
      await trx.sql
        .selectFrom(table)
        .select(sql`1`.as('found'))
        .limit(1)
        .executeTakeFirst()
    ) {
      throw new Error(`The PostgreSQL database already holds ${table}; copy into an empty one`);
    }
  }
}

async function* pagesOf<Table extends CopiedTable>(source: SqliteDatabase, table: Table) {
  const key: string[] = PRIMARY_KEYS[table];
  const pageSize = SMALL_PAGES[table] ?? PAGE_SIZE;
  const columns = sql.join(key.map((column) => sql.ref(column)));
  let after = sql`true`;
  for (;;) {
    const { rows } = await sql<Tables[Table]>`
      select * from ${sql.table(table)} where ${after} order by ${columns} limit ${pageSize}
    `.execute(source.sql);
    const last: Record<string, unknown> | undefined = rows.at(-1);
    if (!last) return;
    yield rows;
    after = sql`(${columns}) > (${sql.join(key.map((column) => last[column]))})`;
  }
}

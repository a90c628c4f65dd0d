import { existsSync } from 'node:fs';
import { sql } from 'kysely';
import { Clock } from '../notification/clock.js';
import type { Transaction } from './database.js';
import { isInUse } from './postgres/check.js';
import { PostgresDatabase } from './postgres/postgres.database.js';
import { SqliteDatabase } from './sqlite/sqlite.database.js';
import type { Tables } from './tables.js';

type CopiedTable = Exclude<keyof Tables, 'schema_version'>;

/** Each table's primary key, and how many of its rows fit in memory with ease. */
const TABLES: Record<CopiedTable, { key: string[]; pageSize?: number }> = {
  settings: { key: ['name'] },
  notifications: { key: ['id'] },
  contents: { key: ['id'], pageSize: 20 },
  tags: { key: ['tag', 'id'] },
  digests: { key: ['slot'] },
  backlog: { key: ['method', 'status', 'shard'] },
  service_backlog: { key: ['owner', 'method', 'status', 'shard'] },
  outcomes: { key: ['minute', 'method', 'status', 'shard'] },
  send_rates: { key: ['provider'] },
  suppressions: { key: ['address', 'method', 'category'] },
  users: { key: ['id'] },
  devices: { key: ['address'] },
  device_removals: { key: ['hash'] },
  templates: { key: ['name', 'version'], pageSize: 20 },
  webhook_events: { key: ['id'] },
  inbox_items: { key: ['id'], pageSize: 200 },
  topics: { key: ['name'] },
  topic_members: { key: ['topic', 'user_id', 'joined_in'] },
  broadcasts: { key: ['id'] },
  broadcast_exclusions: { key: ['broadcast_id', 'user_id'] },
  broadcast_counts: { key: ['broadcast_id', 'name', 'shard'] },
  categories: { key: ['name'] },
  throttles: { key: ['id'] },
  receipt_tokens: { key: ['token'] },
  sandbox_messages: { key: ['id'], pageSize: 20 },
};
const FILLED_BY_CALLERS: CopiedTable[] = [
  'notifications',
  'users',
  'templates',
  'suppressions',
  'topics',
  'categories',
];
const PAGE_SIZE = 1000;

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
  await trx.sql.deleteFrom('settings').execute();

  const copied: Record<string, number> = {};
  const count = (name: string, rows: unknown[]) =>
    (copied[name] = (copied[name] ?? 0) + rows.length);
  for (const table of Object.keys(TABLES) as CopiedTable[]) {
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
  const { key, pageSize = PAGE_SIZE } = TABLES[table];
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

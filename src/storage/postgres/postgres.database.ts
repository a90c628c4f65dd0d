import {
  Kysely,
  PostgresDialect,
  sql,
  type Expression,
  type SelectQueryBuilder,
  type SqlBool,
} from 'kysely';
import type { Clock } from '../../notification/clock.js';
import { Database, type BatchHandler, type Transaction } from '../database.js';
import { GroupCommit } from '../group-commit.js';
import { migrate } from '../migrate.js';
import type { Tables } from '../tables.js';
import { PgBossQueue } from './pg-boss.queue.js';
import { createPool, promptly } from './pool.js';

export interface PostgresOptions {
  url: string;
  poolSize: number;
  leaseMs: number;
  /** Sets no time limit on queries, for work that no caller waits on. */
  patient?: boolean;
}

/** Round trips are what cost here, so any number of rows travel as one JSON parameter. */
export class PostgresDatabase extends Database {
  readonly shared = true;
  readonly sql: Kysely<Tables>;
  readonly queue: PgBossQueue;

  static async open(options: PostgresOptions, clock: Clock): Promise<PostgresDatabase> {
    const migrator = connect({ ...options, poolSize: 1, patient: true });
    try {
      await migrate(migrator, 'postgres');
    } catch (error) {
      throw new Error(`Cannot open PostgreSQL (DATABASE_URL): ${(error as Error).message}`);
    } finally {
      await migrator.destroy();
    }
    const database = new PostgresDatabase(options, clock);
    await database.queue.start();
    return database;
  }

  private constructor(options: PostgresOptions, clock: Clock) {
    super();
    this.sql = connect(options);
    this.queue = new PgBossQueue(options.url, this, clock, options.leaseMs);
  }

  /** Each kind of write has its own transactions, which run side by side. */
  batched<Item, Result>(handler: BatchHandler<Item, Result>) {
    return new GroupCommit(this).batched(handler);
  }

  async insertAll<Row extends object>(trx: Transaction, table: string, rows: Row[]) {
    if (!rows[0]) return [];
    const insert = sql`insert into ${sql.table(table)} select * from ${asTable(table, rows)}
                       on conflict do nothing`;
    const { numAffectedRows, rows: inserted } = await sql<{ id: string }>`${insert}
      ${sql.raw('id' in rows[0] ? 'returning id' : '')}`.execute(trx.sql);
    if (Number(numAffectedRows) === rows.length) return rows;
    const ids = new Set<unknown>(inserted.map(({ id }) => id));
    return rows.filter((row) => 'id' in row && ids.has(row.id));
  }

  async updateAll(trx: Transaction, table: string, rows: { id: string }[]): Promise<void> {
    if (!rows[0]) return;
    const changes = Object.keys(rows[0])
      .filter((column) => column !== 'id')
      .map((column) => sql`${sql.ref(column)} = given.${sql.ref(column)}`);
    await sql`update ${sql.table(table)} as stored set ${sql.join(changes)}
              from ${asTable(table, rows)}
              where stored.id = given.id and ${this.oneOf(
                'stored.id',
                rows.map(({ id }) => id),
              )}
    `.execute(trx.sql);
  }

  async deleteAll(trx: Transaction, table: string, rows: object[]): Promise<void> {
    if (!rows[0]) return;
    const columns = sql.join(Object.keys(rows[0]).map((column) => sql.ref(column)));
    await sql`delete from ${sql.table(table)}
              where (${columns}) in (select ${columns} from ${asTable(table, rows)})
    `.execute(trx.sql);
  }

  oneOf(column: string, values: string[]): Expression<SqlBool> {
    return sql`${sql.ref(column)} = any(${values})`;
  }

  locking<Table extends keyof Tables, Row>(query: SelectQueryBuilder<Tables, Table, Row>) {
    return query.forUpdate();
  }

  async close(): Promise<void> {
    // Everything is committed by now, so a goodbye that gets no answer loses nothing.
    await promptly(this.queue.stop().finally(() => this.sql.destroy())).catch(() => {});
  }
}

function connect({ url, poolSize, patient }: PostgresOptions): Kysely<Tables> {
  const pool = createPool(url, poolSize, { patient });
  return new Kysely({ dialect: new PostgresDialect({ pool }) });
}

function asTable(table: string, rows: object[]) {
  return sql`json_populate_recordset(null::${sql.table(table)}, ${JSON.stringify(rows)}) as given`;
}

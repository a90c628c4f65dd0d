import {
  CompiledQuery,
  sql,
  type Expression,
  type Kysely,
  type SelectQueryBuilder,
  type SqlBool,
} from 'kysely';
import type { Clock } from '../../notification/clock.js';
import { Database, onConflict, type Additions, type BatchHandler } from '../database.js';
import { GroupCommit } from '../group-commit.js';
import { migrate } from '../migrate.js';
import { PRIMARY_KEYS, type Tables } from '../tables.js';
import type { Reader, Transaction } from '../transaction.js';
import { withAdvice } from './advice.js';
import { PgBossQueue } from './pg-boss.queue.js';
import { place, prepare, type Placement } from './placement.js';
import { connect, withTimeout, type Target } from './pool.js';
import { PostgresSignals } from './postgres.signals.js';

const SET_UP_LOCK = 7_061_746_967;

export interface PostgresOptions extends Target {
  poolSize: number;
  leaseMs: number;
  /** Sets no time limit on queries, for work that no caller waits on. */
  noTimeout?: boolean;
}

/** Round trips are what cost here, so any number of rows travel as one JSON parameter. */
export class PostgresDatabase extends Database {
  readonly shared = true;
  readonly sql: Kysely<Tables>;
  override readonly signals: PostgresSignals;
  readonly queue: PgBossQueue;

  static async open(options: PostgresOptions, clock: Clock): Promise<PostgresDatabase> {
    const installer = connect(options, 2, true);
    let database: PostgresDatabase | undefined;
    try {
      // Until its queue is there too, a new store would look to others like one of format 1.
      return await installer.transaction().execute(async (lock) => {
        await sql`select pg_advisory_xact_lock(${SET_UP_LOCK})`.execute(lock);
        const placement = await place(installer, options.schema);
        await prepare(installer, placement);
        await migrate(installer, 'postgres');
        database = new PostgresDatabase(options, placement, clock);
        await database.queue.start();
        return database;
      });
    } catch (error) {
      await database?.close();
      throw new Error(`Cannot open PostgreSQL (DATABASE_URL): ${withAdvice(error as Error)}`);
    } finally {
      await installer.destroy();
    }
  }

  private constructor(options: PostgresOptions, placement: Placement, clock: Clock) {
    super();
    this.sql = connect(options, options.poolSize, options.noTimeout);
    this.signals = new PostgresSignals(options, placement.schema, this);
    this.queue = new PgBossQueue(options, placement.queueSchema, this, clock, options.leaseMs);
  }

  /** Each kind of write has its own transactions, which run side by side. */
  batched<Item, Result>(handler: BatchHandler<Item, Result>) {
    return new GroupCommit(this).batched(handler);
  }

  async insertAll<Table extends keyof Tables>(
    trx: Transaction,
    table: Table,
    rows: Tables[Table][],
  ): Promise<Tables[Table][]> {
    if (!rows[0]) return [];
    const columns = uniqueColumns(table, rows[0]);
    const keyOf = (row: object) => JSON.stringify(columns.map((name) => Reflect.get(row, name)));
    // Transactions that insert the same keys in different orders would deadlock.
    const sorted = rows
      .map((row) => ({ row, key: keyOf(row) }))
      .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
    const { rows: inserted } = await run<object>(
      trx,
      `insert into ${table} select * from ${asTable(table)}
       on conflict do nothing returning ${columns.join()}`,
      [JSON.stringify(sorted.map(({ row }) => row))],
    );
    const insertedKeys = new Set(inserted.map(keyOf));
    return rows.filter((row) => insertedKeys.delete(keyOf(row)));
  }

  async addAll(trx: Transaction, additions: Additions): Promise<void> {
    const filled = Object.entries<object[]>(additions).filter(([, rows]) => rows.length > 0);
    if (filled.length === 0) return;
    const inserts = filled.map(
      ([table, [first = {}]], index) =>
        `into_${table} as (${addition(table, Object.keys(first), index + 1)})`,
    );
    const parameters = filled.map(([, rows]) => JSON.stringify(rows));
    await run(trx, `with ${inserts.join()} select`, parameters);
  }

  async updateAll(trx: Transaction, table: string, rows: { id: string }[]): Promise<void> {
    if (!rows[0]) return;
    const changes = Object.keys(rows[0])
      .filter((column) => column !== 'id')
      .map((column) => `${column} = given.${column}`);
    const latest = new Map(rows.map((row) => [row.id, row]));
    await run(
      trx,
      `update ${table} as stored set ${changes.join()} from ${asTable(table)}
       where stored.id = given.id and stored.id = any($2)`,
      [JSON.stringify([...latest.values()]), [...latest.keys()]],
    );
  }

  async deleteAll(trx: Transaction, table: string, rows: object[]): Promise<void> {
    if (!rows[0]) return;
    const columns = Object.keys(rows[0]).join();
    await run(
      trx,
      `delete from ${table} where (${columns}) in (select ${columns} from ${asTable(table)})`,
      [JSON.stringify(rows)],
    );
  }

  oneOf(column: string, values: string[]): Expression<SqlBool> {
    return sql`${sql.ref(column)} = any(${values})`;
  }

  locking<Table extends keyof Tables, Row>(query: SelectQueryBuilder<Tables, Table, Row>) {
    return query.forUpdate();
  }

  protected given(values: string[]): Expression<unknown> {
    return sql`unnest(${values}::text[]) as given (value)`;
  }

  /** Statistics from before a burst make PostgreSQL sort all that is left, for each few rows. */
  async inIndexOrder<Result>(
    reader: Reader,
    query: (reader: Reader) => Promise<Result>,
  ): Promise<Result> {
    if (!reader.sql.isTransaction) {
      return reader.sql.transaction().execute((trx) => this.inIndexOrder({ sql: trx }, query));
    }
    await sql`select set_config('enable_sort', 'off', true)`.execute(reader.sql);
    return query(reader);
  }

  async close(): Promise<void> {
    this.signals.close();
    // Everything is committed by now, so a disconnect that times out loses nothing.
    await withTimeout(this.queue.stop().finally(() => this.sql.destroy())).catch(() => {});
  }
}

/** The columns of a table's unique indexes. Racing repeats meet on an idempotency key, so it leads. */
function uniqueColumns(table: keyof Tables, row: object): string[] {
  return [...('idempotency_key' in row ? ['idempotency_key'] : []), ...PRIMARY_KEYS[table]];
}

/** Counts are summed, as an insert may change a row only once, and sorted, to avoid deadlocks. */
function addition(table: string, columns: string[], parameter: number): string {
  const key = columns.filter((column) => column !== 'count').join();
  const rows = columns.includes('count')
    ? `(${key}, count) select ${key}, sum(count) from ${asTable(table, parameter)}
       group by ${key} order by ${key}`
    : `select * from ${asTable(table, parameter)}`;
  return `insert into ${table} ${rows} ${onConflict(table, columns)}`;
}

function run<Row>(trx: Transaction, text: string, parameters: unknown[]) {
  return trx.sql.executeQuery<Row>(CompiledQuery.raw(text, parameters));
}

function asTable(table: string, parameter = 1): string {
  return `json_populate_recordset(null::${table}, $${parameter}) as given`;
}

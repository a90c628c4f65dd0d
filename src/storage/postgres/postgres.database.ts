import { sql, type Expression, type Kysely, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { Clock } from '../../notification/clock.js';
import { Database, type BatchHandler, type Transaction } from '../database.js';
import { GroupCommit } from '../group-commit.js';
import { migrate } from '../migrate.js';
import type { Tables } from '../tables.js';
import { withAdvice } from './advice.js';
import { PgBossQueue } from './pg-boss.queue.js';
import { place, type Placement } from './placement.js';
import { connect, promptly, type Target } from './pool.js';
import { PostgresSignals } from './postgres.signals.js';

const SET_UP_LOCK = 7_061_746_967;

export interface PostgresOptions extends Target {
  poolSize: number;
  leaseMs: number;
  /** Sets no time limit on queries, for work that no caller waits on. */
  patient?: boolean;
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
      return await installer.transaction().execute(async (turn) => {
        await sql`select pg_advisory_xact_lock(${SET_UP_LOCK})`.execute(turn);
        const placement = await place(installer, options.schema);
        for (const name of placement.missing) {
          await sql`create schema ${sql.raw(name)}`.execute(installer);
        }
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
    this.sql = connect(options, options.poolSize, options.patient);
    this.signals = new PostgresSignals(options, placement.schema, this);
    this.queue = new PgBossQueue(options, placement.queueSchema, this, clock, options.leaseMs);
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
    this.signals.close();
    // Everything is committed by now, so a goodbye that gets no answer loses nothing.
    await promptly(this.queue.stop().finally(() => this.sql.destroy())).catch(() => {});
  }
}

function asTable(table: string, rows: object[]) {
  return sql`json_populate_recordset(null::${sql.table(table)}, ${JSON.stringify(rows)}) as given`;
}

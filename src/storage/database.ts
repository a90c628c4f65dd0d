import { sql, type Expression, type Kysely, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { Queue } from './queue.js';
import { Signals } from './signals.js';
import type { Tables } from './tables.js';
import type { Reader, Transaction } from './transaction.js';

export type Engine = 'sqlite' | 'postgres';

/** Resolves with a result for each item, in order. It may be run again after a rollback. */
export type BatchHandler<Item, Result> = (trx: Transaction, items: Item[]) => Promise<Result[]>;

export type Additions = { [Table in keyof Tables]?: Tables[Table][] };

/** The database cannot be reached or written to. Trying again later may work. */
export class StorageUnavailableError extends Error {
  override readonly name = 'StorageUnavailableError';

  constructor(reason: string) {
    super(`The database is unavailable (${reason})`);
  }
}

/** The `on conflict` clause that `addAll` uses for rows with these columns, on either engine. */
export function onConflict(table: string, columns: string[]): string {
  if (!columns.includes('count')) return 'on conflict do nothing';
  const key = columns.filter((column) => column !== 'count').join();
  return `on conflict (${key}) do update set count = ${table}.count + excluded.count`;
}

const TRIES_AFTER_DEADLOCK = 3;
const DEADLOCK = '40P01';

/** What repositories need from an engine. `sqlite/` and `postgres/` hold all that differs. */
export abstract class Database implements Reader {
  abstract readonly sql: Kysely<Tables>;
  abstract readonly queue: Queue;
  /** True if other processes may write to the database too. */
  abstract readonly shared: boolean;
  readonly signals: Signals = new Signals();
  private lastWriteFailed = false;

  /** Turns a handler of many items into a function of one; calls that overlap share a commit. */
  abstract batched<Item, Result>(
    handler: BatchHandler<Item, Result>,
  ): (item: Item) => Promise<Result>;

  /**
   * Skips rows that would break a unique index, and resolves with those that it inserted. Of
   * several rows with one primary key, the first is inserted.
   */
  abstract insertAll<Table extends keyof Tables>(
    trx: Transaction,
    table: Table,
    rows: Tables[Table][],
  ): Promise<Tables[Table][]>;

  /**
   * Like `insertAll`, for several tables at once and with no result. A row with a `count` column
   * adds its count to the existing row with the same other columns.
   */
  abstract addAll(trx: Transaction, additions: Additions): Promise<void>;

  /** Sets the given columns of each row, found by its id. All rows give the same columns. */
  abstract updateAll<Table extends keyof Tables>(
    trx: Transaction,
    table: Table,
    rows: (Partial<Tables[Table]> & { id: string })[],
  ): Promise<void>;

  /** Deletes the rows that match any of these in every given column. */
  abstract deleteAll<Table extends keyof Tables>(
    trx: Transaction,
    table: Table,
    rows: Partial<Tables[Table]>[],
  ): Promise<void>;

  /** `column in (…)`, as one statement for any number of values. */
  abstract oneOf(column: string, values: string[]): Expression<SqlBool>;

  /** Locks the selected rows against other writers until the transaction ends. */
  abstract locking<Table extends keyof Tables, Row>(
    query: SelectQueryBuilder<Tables, Table, Row>,
  ): SelectQueryBuilder<Tables, Table, Row>;

  /** A table expression named `given`, with one row per value in its `value` column. */
  protected abstract given(values: string[]): Expression<unknown>;

  /**
   * Runs an ordered query, making the planner follow the matching index regardless of statistics.
   */
  abstract inIndexOrder<Result>(
    reader: Reader,
    query: (reader: Reader) => Promise<Result>,
  ): Promise<Result>;

  abstract close(): Promise<void>;

  /**
   * Returns the `values` that a one-column query finds, using one lookup per value. With `oneOf`,
   * PostgreSQL scans every row matching the other conditions if it estimates that they are few.
   */
  async among<Table extends keyof Tables, Row>(
    reader: Reader,
    query: SelectQueryBuilder<Tables, Table, Row>,
    column: string,
    values: string[],
  ): Promise<Set<string>> {
    if (values.length === 0) return new Set();
    const lookup = query.where(sql<SqlBool>`${sql.ref(column)} = given.value`).limit(sql.lit(1));
    const { rows } = await sql<{ found: string | null }>`
      select ${lookup} as found from ${this.given(values)}`.execute(reader.sql);
    return new Set(rows.flatMap(({ found }) => found ?? []));
  }

  /** Runs `work` in a transaction of its own, and resolves once that is on disk. */
  async write<Result>(work: (trx: Transaction) => Promise<Result>): Promise<Result> {
    for (let tries = 1; ; tries++) {
      const tasks: (() => void)[] = [];
      try {
        const result = await this.sql
          .transaction()
          .execute((sql) => work({ sql, afterCommit: (task) => tasks.push(task) }));
        this.lastWriteFailed = false;
        for (const task of tasks) task();
        return result;
      } catch (error) {
        if (error instanceof StorageUnavailableError) this.lastWriteFailed = true;
        const deadlocked = error instanceof Error && 'code' in error && error.code === DEADLOCK;
        if (!deadlocked || tries > TRIES_AFTER_DEADLOCK) throw error;
      }
    }
  }

  /** Throws unless the database is usable. */
  async ping(): Promise<void> {
    if (!this.lastWriteFailed) {
      await this.sql.selectFrom('schema_version').select('version').limit(1).execute();
      return;
    }
    // Probe with a write, because a full disk still serves reads.
    const row = { name: 'write-probe', value: String(Date.now()) };
    await this.write(({ sql }) =>
      sql
        .insertInto('settings')
        .values(row)
        .onConflict((conflict) => conflict.column('name').doUpdateSet(row))
        .execute(),
    );
  }

  onApplicationShutdown(): Promise<void> {
    return this.close();
  }
}

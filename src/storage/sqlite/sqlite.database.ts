import { Kysely, sql, SqliteDialect, type Expression, type SqlBool } from 'kysely';
import type { Clock } from '../../notification/clock.js';
import { Database, onConflict, type Additions, type BatchHandler } from '../database.js';
import { GroupCommit } from '../group-commit.js';
import { migrate } from '../migrate.js';
import type { Tables } from '../tables.js';
import type { Reader, Transaction } from '../transaction.js';
import { Connection } from './connection.js';
import { SqliteQueue } from './sqlite.queue.js';

/**
 * The SQLite engine. Bulk writes run one prepared statement per row, which is faster in-process.
 */
export class SqliteDatabase extends Database {
  readonly shared = false;
  readonly sql: Kysely<Tables>;
  readonly queue: SqliteQueue;
  /** SQLite has one writer, so writes of every kind share its commits. */
  private readonly commits = new GroupCommit(this);

  static async open(path: string, clock: Clock): Promise<SqliteDatabase> {
    const database = new SqliteDatabase(new Connection(path), clock);
    try {
      await migrate(database.sql, 'sqlite');
      database.connection.isMigrated = true;
      return database;
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  private constructor(
    private readonly connection: Connection,
    clock: Clock,
  ) {
    super();
    this.sql = new Kysely({ dialect: new SqliteDialect({ database: connection }) });
    this.queue = new SqliteQueue(this, connection, clock);
  }

  batched<Item, Result>(handler: BatchHandler<Item, Result>) {
    return this.commits.batched(handler);
  }

  async insertAll<Row extends object>(_trx: Transaction, table: string, rows: Row[]) {
    return this.runEach(rows, (columns) => `${insertInto(table, columns)} on conflict do nothing`);
  }

  async addAll(_trx: Transaction, additions: Additions): Promise<void> {
    for (const [table, rows] of Object.entries<object[]>(additions)) {
      this.runEach(
        rows,
        (columns) => `${insertInto(table, columns)} ${onConflict(table, columns)}`,
      );
    }
  }

  async updateAll(_trx: Transaction, table: string, rows: { id: string }[]): Promise<void> {
    this.runEach(
      rows.map(({ id, ...changes }) => ({ ...changes, id })),
      (columns) => `update ${table} set ${equalities(columns.slice(0, -1)).join()} where id = ?`,
    );
  }

  async deleteAll(_trx: Transaction, table: string, rows: object[]): Promise<void> {
    this.runEach(
      rows,
      (columns) => `delete from ${table} where ${equalities(columns).join(' and ')}`,
    );
  }

  oneOf(column: string, values: string[]): Expression<SqlBool> {
    return sql`${sql.ref(column)} in (select value from json_each(${JSON.stringify(values)}))`;
  }

  locking<Query>(query: Query): Query {
    return query;
  }

  protected given(values: string[]): Expression<unknown> {
    return sql`json_each(${JSON.stringify(values)}) as given`;
  }

  inIndexOrder<Result>(
    reader: Reader,
    query: (reader: Reader) => Promise<Result>,
  ): Promise<Result> {
    return query(reader);
  }

  close(): Promise<void> {
    return this.sql.destroy();
  }

  /** Runs one statement for each row, and gives the rows that changed something. */
  private runEach<Row extends object>(rows: Row[], toSql: (columns: string[]) => string): Row[] {
    if (!rows[0]) return [];
    const columns = Object.keys(rows[0]) as (keyof Row & string)[];
    const statement = this.connection.prepare(toSql(columns));
    return rows.filter((row) => statement.run(columns.map((column) => row[column])).changes > 0);
  }
}

function insertInto(table: string, columns: string[]): string {
  return `insert into ${table} (${columns.join()}) values (${columns.map(() => '?').join()})`;
}

function equalities(columns: string[]): string[] {
  return columns.map((column) => `${column} = ?`);
}

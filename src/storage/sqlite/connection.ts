import { mkdirSync, realpathSync, closeSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import type { SqliteDatabase, SqliteStatement } from 'kysely';
import { StorageUnavailableError } from '../database.js';
import { isBusy, isOutage, openSqlite, type SqliteFile } from './driver.js';

const MAX_CACHED_STATEMENTS = 500;

/** The one connection to a SQLite file, with its statements prepared once. */
export class Connection implements SqliteDatabase {
  /**
   * `close` checkpoints only if this is set, so a store that failed to migrate is left untouched.
   */
  isMigrated = false;
  private readonly lock: SqliteFile;
  private readonly db: SqliteFile;
  private readonly statements = new Map<string, SqliteStatement>();

  constructor(path: string) {
    createIfAbsent(path);
    this.lock = lockAgainstOtherProcesses(realpathSync(path));
    try {
      this.db = openSqlite(path, { timeout: 1000 });
      this.db.exec('pragma journal_mode = WAL');
      this.db.exec('pragma synchronous = FULL');
      // Fewer checkpoints copy the busiest pages fewer times. Commits are flushed as before.
      this.db.exec('pragma wal_autocheckpoint = 8000');
      this.db.exec('pragma secure_delete = ON');
      this.db.exec(`pragma journal_size_limit = ${64 * 1024 * 1024}`);
      // In KiB. The indexes of a busy store do not fit in the default of 2,000.
      this.db.exec('pragma cache_size = -16000');
    } catch (error) {
      this.lock.close();
      throw cannotOpen(path, error);
    }
  }

  prepare(sql: string): SqliteStatement {
    let statement = this.statements.get(sql);
    if (!statement) {
      if (this.statements.size >= MAX_CACHED_STATEMENTS) this.statements.clear();
      this.statements.set(sql, (statement = this.compile(sql)));
    }
    return statement;
  }

  /** Kysely reads this to learn that SQLite has rolled back by itself, as it does on a full disk. */
  get inTransaction(): boolean {
    return this.db.isTransaction;
  }

  close(): void {
    try {
      // The packaged driver leaves the commits in the -wal file while any statement is prepared.
      if (this.isMigrated) this.db.exec('pragma wal_checkpoint(truncate)');
    } catch (error) {
      // On a full disk the commits stay in the WAL, and the next start recovers them.
      if (!isOutage(error)) throw error;
    } finally {
      this.db.close();
      this.lock.close();
    }
  }

  private compile(sql: string): SqliteStatement {
    const statement = reportingOutages(() => this.db.prepare(sql));
    return {
      reader: statement.columns().length > 0,
      all: (parameters) => reportingOutages(() => statement.all(...parameters.map(bindable))),
      run: (parameters) => reportingOutages(() => statement.run(...parameters.map(bindable))),
      iterate: (parameters) => statement.iterate(...parameters.map(bindable)),
    };
  }
}

function createIfAbsent(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    // Owner-only permissions, because the file holds addresses and messages.
    closeSync(openSync(path, 'a', 0o600));
  } catch (error) {
    throw cannotOpen(path, error);
  }
}

function cannotOpen(path: string, error: unknown): Error {
  return new Error(`Cannot open ${path} (DATABASE_URL): ${(error as Error).message}`);
}

/**
 * Rejects NUL, as PostgreSQL does. The packaged driver would truncate there and match another row.
 */
function bindable(value: unknown): unknown {
  if (typeof value === 'string' && value.includes('\0')) {
    throw new TypeError('Text for the database must not contain a NUL');
  }
  return value ?? null;
}

function reportingOutages<Result>(query: () => Result): Result {
  try {
    return query();
  } catch (error) {
    if (!isOutage(error)) throw error;
    throw new StorageUnavailableError((error as Error).message);
  }
}

/**
 * Takes an exclusive lock, which the OS releases however the process dies. The lock is on a
 * separate file, so that backups can still read the store.
 */
function lockAgainstOtherProcesses(path: string): SqliteFile {
  const lock = openSqlite(`${path}.lock`, { timeout: 0 });
  try {
    lock.exec('pragma journal_mode = MEMORY');
    lock.exec('begin exclusive');
    return lock;
  } catch (error) {
    lock.close();
    if (!isBusy(error)) throw error;
    throw new Error(
      `Another nest-notify process is using ${path}. SQLite serves one process: stop the other, or set DATABASE_URL to PostgreSQL to run several`,
    );
  }
}

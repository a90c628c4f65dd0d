import { mkdirSync, realpathSync, closeSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Database } from 'better-sqlite3';
import type { SqliteDatabase, SqliteStatement } from 'kysely';
import { StorageUnavailableError } from '../database.js';
import { BetterSqlite } from './driver.js';

const MAX_CACHED_STATEMENTS = 500;
const OUTAGE = /^SQLITE_(FULL|IOERR|BUSY|CANTOPEN|READONLY|NOMEM|CORRUPT)/;

/** The one connection to a SQLite file, with its statements prepared once. */
export class Connection implements SqliteDatabase {
  private readonly lock: Database;
  private readonly db: Database;
  private readonly statements = new Map<string, SqliteStatement>();

  constructor(path: string) {
    createIfAbsent(path);
    this.lock = lockAgainstOtherProcesses(realpathSync(path));
    try {
      this.db = new BetterSqlite(path, { timeout: 1000 });
      this.db.pragma('journal_mode = WAL');
      this.db.pragma('synchronous = FULL');
      // Fewer checkpoints copy the busiest pages fewer times. Commits are flushed as before.
      this.db.pragma('wal_autocheckpoint = 8000');
      this.db.pragma('secure_delete = ON');
      this.db.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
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
    return this.db.inTransaction;
  }

  close(): void {
    this.db.close();
    this.lock.close();
  }

  private compile(sql: string): SqliteStatement {
    const statement = this.db.prepare<[readonly unknown[]]>(sql);
    return {
      reader: statement.reader,
      all: (parameters) => reportingOutages(() => statement.all(parameters)),
      run: (parameters) => reportingOutages(() => statement.run(parameters)),
      iterate: (parameters) => statement.iterate(parameters),
    };
  }
}

function createIfAbsent(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    // It holds addresses and messages, so other users of the machine are kept out.
    closeSync(openSync(path, 'a', 0o600));
  } catch (error) {
    throw cannotOpen(path, error);
  }
}

function cannotOpen(path: string, error: unknown): Error {
  return new Error(`Cannot open ${path} (DATABASE_URL): ${(error as Error).message}`);
}

function reportingOutages<Result>(query: () => Result): Result {
  try {
    return query();
  } catch (error) {
    const { code = '', message } = error as { code?: string; message: string };
    throw OUTAGE.test(code) ? new StorageUnavailableError(message) : error;
  }
}

/**
 * The system drops this lock when the process dies, however it dies. It is on a file of its own, so
 * that backups can still read the store.
 */
function lockAgainstOtherProcesses(path: string): Database {
  const lock = new BetterSqlite(`${path}.lock`, { timeout: 0 });
  try {
    lock.pragma('journal_mode = MEMORY');
    return lock.exec('begin exclusive');
  } catch (error) {
    lock.close();
    if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error;
    throw new Error(
      `Another nest-notify process is using ${path}. SQLite serves one process: stop the other, or set DATABASE_URL to PostgreSQL to run several`,
    );
  }
}

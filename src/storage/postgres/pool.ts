import { Kysely, PostgresDialect, type PostgresPool, type PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { Clock } from '../../notification/clock.js';
import { StorageUnavailableError } from '../database.js';
import type { Tables } from '../tables.js';
import { Session } from './session.js';

export const QUERY_TIMEOUT_MS = 5000;
const CONNECT_TIMEOUT_MS = 3000;

/** Connection, login, resource and shutdown errors, and a primary that has become a standby. */
const OUTAGE = /^(08|28|3D|53|57|58|25006|25P03)/;
const NUMBERS: number[] = [pg.types.builtins.INT8, pg.types.builtins.NUMERIC];
/** Forces index scans: each of our queries has an index, and statistics are stale after a burst. */
const BY_INDEX = ['enable_seqscan = off', 'jit = off'];
/** What our SQL relies on. A database or a role that we share may have other defaults. */
const REQUIRED = [
  "default_transaction_isolation = 'read committed'",
  // Behind a pooler the settings follow the `begin`, too late for the default to apply.
  "transaction_isolation = 'read committed'",
  'standard_conforming_strings = on',
  'extra_float_digits = 3',
  'lock_timeout = 0',
];

export interface Target {
  url: string;
  /** Without it, the first schema of the connection's own `search_path`. */
  schema?: string;
}

/** Connection options, limited to those that a pooler with default settings accepts at login. */
export function clientOptions({ url, schema }: Target) {
  return {
    connectionString: url,
    application_name: schema ? `nest-notify ${schema}` : 'nest-notify',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  };
}

/** `noTimeout` sets no time limit on queries, for work that no caller waits on. */
export function connect(target: Target, poolSize: number, noTimeout = false): Kysely<Tables> {
  const pool = createPool(target, poolSize, noTimeout ? 0 : QUERY_TIMEOUT_MS);
  return new Kysely({ dialect: new PostgresDialect({ pool }) });
}

/** A pool that fails quickly when the database is away, and never reuses a broken connection. */
function createPool(target: Target, size: number, timeoutMs: number): PostgresPool {
  const pool = new pg.Pool({
    ...clientOptions(target),
    max: size,
    keepAlive: true,
    idleTimeoutMillis: 60_000,
    query_timeout: timeoutMs,
    types: {
      getTypeParser: (type: number) =>
        NUMBERS.includes(type) ? Number : pg.types.getTypeParser(type),
    },
  });
  // A dropped connection also fails its next query, which is where it is dealt with.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));

  const settings = [
    ...REQUIRED,
    `statement_timeout = ${timeoutMs}`,
    // A frozen replica must not keep its row locks.
    `idle_in_transaction_session_timeout = ${timeoutMs}`,
    ...(timeoutMs > 0 ? BY_INDEX : []),
    ...(target.schema ? [`search_path = ${pg.escapeIdentifier(target.schema)}`] : []),
  ];
  const sessions = new WeakMap<pg.PoolClient, Session>();

  async function checkOut(): Promise<PostgresPoolClient> {
    let client: pg.PoolClient | undefined;
    try {
      client = await pool.connect();
      const session = sessions.get(client) ?? (await Session.open(client, settings));
      sessions.set(client, session);
      return guarded(client, session);
    } catch (error) {
      client?.release(true);
      throw unavailable(error);
    }
  }
  return { connect: checkOut, end: () => pool.end() };
}

/** Turns connection errors into `StorageUnavailableError`, and discards the connection after one. */
function guarded(client: pg.PoolClient, session: Session): PostgresPoolClient {
  let outage: StorageUnavailableError | undefined;
  const query = async (sql: string, parameters: unknown[]) => {
    // Otherwise the rollback would wait out a second timeout.
    if (outage) throw outage;
    const result = await session.query(sql, parameters).catch((error: unknown) => {
      if (error instanceof pg.DatabaseError && !OUTAGE.test(error.code ?? '')) throw error;
      throw (outage = unavailable(error));
    });
    // If a statement failed and its error was caught, PostgreSQL rolls back and reports no error.
    if (sql === 'commit' && result.command === 'ROLLBACK') {
      throw new Error('The transaction was rolled back, because one of its statements failed.');
    }
    return result;
  };
  return {
    query,
    release: () => client.release(outage),
  } as unknown as PostgresPoolClient;
}

export function unavailable(error: unknown): StorageUnavailableError {
  if (error instanceof StorageUnavailableError) return error;
  const { message, code } = error as NodeJS.ErrnoException;
  return new StorageUnavailableError(message || code || 'no reason given');
}

/** For work that has no deadline of its own, and so would wait for ever on a silent network. */
export function withTimeout<Result>(work: Promise<Result>): Promise<Result> {
  return new Clock().withDeadline(
    work,
    QUERY_TIMEOUT_MS,
    () => new StorageUnavailableError('no answer in time'),
  );
}

function ignore(): void {}

import type { PostgresPool, PostgresPoolClient } from 'kysely';
import pg from 'pg';
import { StorageUnavailableError } from '../database.js';

export const CONNECT_TIMEOUT_MS = 3000;
export const QUERY_TIMEOUT_MS = 5000;

/** Connection, login, resource and shutdown errors, and a primary that has become a standby. */
const OUTAGE = /^(08|28|3D|53|57|58|25006|25P03)/;
const NUMBERS: number[] = [pg.types.builtins.INT8, pg.types.builtins.NUMERIC];

/** A pool that fails promptly when the database is away, and never reuses a broken connection. */
export function createPool(url: string, size: number, { patient = false } = {}): PostgresPool {
  const pool = new pg.Pool({
    connectionString: url,
    max: size,
    application_name: 'nest-notify',
    keepAlive: true,
    idleTimeoutMillis: 60_000,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    ...(!patient && {
      query_timeout: QUERY_TIMEOUT_MS,
      statement_timeout: QUERY_TIMEOUT_MS,
      // A frozen replica must not keep its row locks.
      idle_in_transaction_session_timeout: QUERY_TIMEOUT_MS,
    }),
    types: {
      getTypeParser: (type: number) =>
        NUMBERS.includes(type) ? Number : pg.types.getTypeParser(type),
    },
  });
  // A dropped connection also fails its next query, which is where it is dealt with.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));

  return {
    connect: () => pool.connect().then(guarded, (error) => Promise.reject(unavailable(error))),
    end: () => pool.end(),
  };
}

function guarded(client: pg.PoolClient): PostgresPoolClient {
  let outage: StorageUnavailableError | undefined;
  const query = async (sql: string, parameters: unknown[]) => {
    // Otherwise the rollback would wait out a second timeout.
    if (outage) throw outage;
    try {
      return await client.query(sql, parameters);
    } catch (error) {
      if (error instanceof pg.DatabaseError && !OUTAGE.test(error.code ?? '')) throw error;
      throw (outage = unavailable(error));
    }
  };
  return { query, release: () => client.release(outage) } as unknown as PostgresPoolClient;
}

export function unavailable(error: unknown): StorageUnavailableError {
  if (error instanceof StorageUnavailableError) return error;
  const { message, code } = error as NodeJS.ErrnoException;
  return new StorageUnavailableError(message || code || 'no reason given');
}

/** For work that has no deadline of its own, and so would wait for ever on a silent network. */
export function promptly<Result>(work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(new StorageUnavailableError('no answer in time'));
    const timer = setTimeout(giveUp, QUERY_TIMEOUT_MS);
    void work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function ignore(): void {}

import { sql, type Kysely } from 'kysely';
import type { Tables } from '../tables.js';
import { withAdvice } from './advice.js';
import { place } from './placement.js';
import { clientOptions, connect, type Target } from './pool.js';

/** Checks the database without changing it. Resolves with a summary, or throws an error with the fix. */
export function checkPostgres(target: Target): Promise<string> {
  return withConnection(target, async (db) => {
    const { version, standby } = await db
      .selectNoFrom([
        sql<string>`split_part(current_setting('server_version'), ' ', 1)`.as('version'),
        sql<boolean>`pg_is_in_recovery()`.as('standby'),
      ])
      .executeTakeFirstOrThrow()
      .catch(({ message }: Error) => {
        throw new Error(`Cannot reach PostgreSQL; check DATABASE_URL. ${message}`);
      });
    if (standby) throw new Error('DATABASE_URL names a standby; name the primary');
    const { schema, queueSchema } = await place(db, target.schema);
    return `Connected to PostgreSQL ${version}; tables in the schema ${schema}, queue in ${queueSchema}`;
  });
}

/** Whether a process of this installation is connected. */
export function isInUse(target: Target): Promise<boolean> {
  return withConnection(target, async (db) => {
    const { rows } = await sql`
      select 1 from pg_stat_activity where datname = current_database()
      and application_name = ${clientOptions(target).application_name} and pid <> pg_backend_pid()
    `.execute(db);
    return rows.length > 0;
  });
}

/** Runs `use` on a temporary connection, without creating or migrating any table. */
export async function withConnection<Result>(
  target: Target,
  use: (db: Kysely<Tables>) => Promise<Result>,
) {
  const db = connect(target, 1);
  try {
    return await use(db);
  } catch (error) {
    throw new Error(withAdvice(error as Error));
  } finally {
    await db.destroy();
  }
}

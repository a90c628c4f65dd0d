import { sql, type Kysely } from 'kysely';
import type { Tables } from '../tables.js';

/** pg-boss's default. One store in a database can have it. */
const COMMON_QUEUE = 'pgboss';
const QUEUE_TABLES = ['job', 'queue', 'version', 'schedule', 'subscription', 'instance', 'warning'];

/** Where an installation keeps its tables. The names are quoted where SQL needs that. */
export interface Placement {
  schema: string;
  queueSchema: string;
  /** Those of the two that have yet to be made. */
  missing: string[];
}

interface Schema {
  name: string;
  writable: boolean;
  hasStore: boolean;
  hasQueue: boolean;
  /** It has a table of someone else's, under a name that pg-boss uses. */
  crowded: boolean;
  versioned: boolean;
}

/** Decides from the catalog alone, and changes nothing. Throws what to fix if there is no place. */
export async function place(db: Kysely<Tables>, named?: string): Promise<Placement> {
  const { role, database, mayAddSchema, current, quoted } = await readSession(db, named);
  if (!current || !quoted) {
    throw new Error(
      `No schema in the search_path exists and is open to ${role}. Create it, or set DATABASE_SCHEMA`,
    );
  }
  const schemas = await readSchemas(db);
  const own = schemas.find(({ name }) => name === current);
  const common = schemas.find(({ name }) => name === COMMON_QUEUE);
  if (!(own?.writable ?? mayAddSchema)) {
    throw new Error(
      own
        ? `${role} may not create tables in the schema ${quoted}. As its owner, run: grant usage, create on schema ${quoted} to ${role}`
        : `There is no schema ${quoted}, and ${role} may not create one. As the owner of ${database}, run: create schema ${quoted} authorization ${role}`,
    );
  }

  // Stores of format 1 all used the common queue. One that shares it moves out, and the sweep
  // queues its work again; the last one left keeps it.
  const shared = schemas.some((other) => other !== own && other.hasStore && !other.hasQueue);
  const usable = common?.writable ?? mayAddSchema;
  const wanted = own?.hasStore || own?.crowded || current === 'public';
  const stranded = own?.hasStore && own.crowded;
  const inCommon = !own?.hasQueue && (stranded || (wanted && usable && !shared));
  if ((!inCommon && own?.crowded) || (own?.versioned && !own.hasStore)) {
    throw new Error(`Another program has a table named like one of ours in the schema ${quoted}`);
  }

  return {
    schema: quoted,
    queueSchema: inCommon ? COMMON_QUEUE : quoted,
    missing: [...(own ? [] : [quoted]), ...(inCommon && !common ? [COMMON_QUEUE] : [])],
  };
}

async function readSession(db: Kysely<Tables>, named?: string) {
  const current = sql<string | null>`coalesce(${named ?? null}::text, current_schema())`;
  return db
    .selectNoFrom([
      sql<string>`quote_ident(current_user)`.as('role'),
      sql<string>`current_database()`.as('database'),
      sql<boolean>`has_database_privilege(current_database(), 'create')`.as('mayAddSchema'),
      current.as('current'),
      sql<string | null>`quote_ident(${current})`.as('quoted'),
    ])
    .executeTakeFirstOrThrow();
}

async function readSchemas(db: Kysely<Tables>): Promise<Schema[]> {
  const has = (...tables: string[]) =>
    sql`exists (select from pg_class where relnamespace = space.oid and relname = any(${tables}))`;
  const { rows } = await sql<Schema>`
    select nspname as name,
           has_schema_privilege(oid, 'usage') and has_schema_privilege(oid, 'create') as writable,
           ${has('send_rates')} and ${has('sandbox_messages')} as "hasStore",
           ${has('job_common')} as "hasQueue",
           ${has(...QUEUE_TABLES)} and not ${has('job_common')} as crowded,
           ${has('schema_version')} as versioned
    from pg_namespace as space`.execute(db);
  return rows;
}

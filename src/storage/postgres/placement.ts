import { sql, type Kysely } from 'kysely';
import pg from 'pg';
import type { Tables } from '../tables.js';

/** pg-boss's default schema, which an application's own pg-boss may use too. */
const PGBOSS = 'pgboss';
/** Stores up to this format may have their queue in `pgboss`. */
const LAST_FORMAT_IN_PGBOSS = 9;
/** The row in `settings` that marks an upgraded store whose queue is still in `pgboss`. */
export const KEEPS_PGBOSS = 'queue-in-pgboss';
/** pg-boss refuses a longer name. */
const MAX_SCHEMA_LENGTH = 50;
const QUEUE_TABLES = ['job', 'queue', 'version', 'schedule', 'subscription', 'instance', 'warning'];

/** Where an installation keeps its tables. The names are quoted where SQL needs that. */
export interface Placement {
  schema: string;
  queueSchema: string;
  /** Which of the two schemas do not exist yet. */
  missing: string[];
}

interface Schema {
  name: string;
  writable: boolean;
  hasStore: boolean;
  hasQueue: boolean;
  /** The schema already has a table, ours or not, with a name that pg-boss uses. */
  usesQueueNames: boolean;
  versioned: boolean;
}

/** Chooses the schemas without changing the database. If none is usable, the error gives the fix. */
export async function place(db: Kysely<Tables>, named?: string): Promise<Placement> {
  const { role, database, mayAddSchema, current, quoted } = await readSession(db, named);
  if (!current || !quoted) {
    throw new Error(
      `No schema in the search_path exists and is open to ${role}. Create it, or set DATABASE_SCHEMA`,
    );
  }
  const schemas = await readSchemas(db);
  const own = schemas.find(({ name }) => name === current);
  if (!(own?.writable ?? mayAddSchema)) {
    throw new Error(
      own
        ? `${role} may not create tables in the schema ${quoted}. As its owner, run: grant usage, create on schema ${quoted} to ${role}`
        : `There is no schema ${quoted}, and ${role} may not create one. As the owner of ${database}, run: create schema ${quoted} authorization ${role}`,
    );
  }
  const nameClash = `Another program has a table named like one of ours in the schema ${quoted}`;
  if (own?.versioned && !own.hasStore) throw new Error(nameClash);

  const placed = (queueSchema: string, ...missing: string[]) => ({
    schema: quoted,
    queueSchema,
    missing: own ? missing : [quoted, ...missing],
  });
  const separate = quote(separateQueueName(current));
  if (hasSeparateQueue(current, schemas)) return placed(separate);
  if (own?.hasStore && own.hasQueue) return placed(quoted);
  if (own?.hasStore && (await keepsPgboss(db, own, schemas))) return placed(PGBOSS);

  // `public` is the application's too, so pg-boss's tables stay out of it if the role allows.
  const wantsSeparate = current === 'public' || own?.usesQueueNames;
  if (wantsSeparate && mayAddSchema) return placed(separate, separate);
  if (own?.usesQueueNames) throw new Error(nameClash);
  return placed(quoted);
}

/** Makes what a placement needs. It runs before the migrations, which raise the store's format. */
export async function prepare(db: Kysely<Tables>, placement: Placement): Promise<void> {
  for (const name of placement.missing) await sql`create schema ${sql.raw(name)}`.execute(db);
  if (placement.queueSchema !== PGBOSS) return;
  await db
    .insertInto('settings')
    .values({ name: KEEPS_PGBOSS, value: 'true' })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

function separateQueueName(schema: string): string {
  const name = schema === 'public' ? 'nest_notify_queue' : `nest_notify_queue_${schema}`;
  return name.slice(0, MAX_SCHEMA_LENGTH);
}

function hasSeparateQueue(schema: string, schemas: Schema[]): boolean {
  return schemas.some(({ name }) => name === separateQueueName(schema));
}

/**
 * Whether an older store's queue stays in `pgboss`. If several stores share it, all but the last to
 * be upgraded move out, and the sweep queues their work again.
 */
async function keepsPgboss(db: Kysely<Tables>, own: Schema, schemas: Schema[]): Promise<boolean> {
  if (!schemas.some(({ name, writable }) => name === PGBOSS && writable)) return false;
  const { rows } = await sql<{ marked: boolean; old: boolean }>`
    select exists (select from ${sql.id(own.name, 'settings')} where name = ${KEEPS_PGBOSS}) as marked,
           max(version) <= ${LAST_FORMAT_IN_PGBOSS} as old
    from ${sql.id(own.name, 'schema_version')}`.execute(db);
  const sharesIt = (other: Schema) =>
    other !== own && other.hasStore && !other.hasQueue && !hasSeparateQueue(other.name, schemas);
  const mayStay = own.usesQueueNames || !schemas.some(sharesIt);
  return Boolean(rows[0]?.marked || (rows[0]?.old && mayStay));
}

function quote(name: string): string {
  return /^[a-z_][a-z\d_]*$/.test(name) ? name : pg.escapeIdentifier(name);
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
           ${has(...QUEUE_TABLES)} as "usesQueueNames",
           ${has('schema_version')} as versioned
    from pg_namespace as space`.execute(db);
  return rows;
}

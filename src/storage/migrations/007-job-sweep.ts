import { sql, type QueryExecutorProvider } from 'kysely';
import type { Engine } from '../database.js';

/** Lets the sweep find unfinished work and its jobs, and a send rate tell that a clock went back. */
export async function jobSweep(db: QueryExecutorProvider, engine: Engine): Promise<void> {
  const statements = [
    `create index notifications_unfinished on notifications (id) where finished_at is null`,
    `alter table send_rates add column booked_at double precision`,
    `update send_rates set booked_at = free_at`,
    `alter table webhook_events add column job_id text`,
    `alter table webhook_events add column run_at bigint`,
  ];
  const jobs = await webhookJobs(db, engine);
  if (jobs) {
    statements.push(`update webhook_events set job_id = job.id, run_at = job.run_at
                     from (${jobs}) as job where job.subject = webhook_events.id`);
  }
  for (const statement of statements) await sql.raw(statement).execute(db);
}

/** Until now every queue on PostgreSQL was in the schema `pgboss`. */
async function webhookJobs(db: QueryExecutorProvider, engine: Engine): Promise<string | undefined> {
  if (engine === 'sqlite') return `select id, run_at, subject from jobs where lane = 'webhooks'`;
  const { rows } = await sql`
    select from pg_class as job join pg_namespace as space on space.oid = job.relnamespace
    where nspname = 'pgboss' and relname = 'job' and exists (select from webhook_events)
      and has_schema_privilege(space.oid, 'usage')`.execute(db);
  if (rows.length === 0) return undefined;
  return `select id::text, (data ->> 'runAt')::bigint as run_at, data ->> 'subject' as subject
          from pgboss.job where name = 'webhooks'`;
}

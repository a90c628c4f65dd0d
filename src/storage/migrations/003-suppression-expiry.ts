import { sql, type QueryExecutorProvider } from 'kysely';

export async function suppressionExpiry(db: QueryExecutorProvider): Promise<void> {
  await sql`alter table suppressions add column expires_at bigint`.execute(db);
  await sql`create index suppressions_by_expiry on suppressions (expires_at)
            where expires_at is not null`.execute(db);
}

import { sql, type QueryExecutorProvider } from 'kysely';
import type { Engine } from '../database.js';

export async function receiptTokens(db: QueryExecutorProvider, engine: Engine): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  const statements = [
    `create table receipt_tokens (token ${key} primary key, seen_at bigint not null)`,
    `create index receipt_tokens_by_time on receipt_tokens (seen_at)`,
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}

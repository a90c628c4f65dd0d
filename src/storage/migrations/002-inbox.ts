import { sql, type QueryExecutorProvider } from 'kysely';
import type { Engine } from '../database.js';

export async function inbox(db: QueryExecutorProvider, engine: Engine): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  // A user's items then lie together, so that a page of them is one read however large the store.
  const clustered = engine === 'sqlite' ? 'without rowid' : '';
  const statements = [
    `create table inbox_items (
       id ${key} not null unique, user_id ${key} not null, position bigint not null, delivery_id text,
       created_at bigint not null, seen_at bigint, read_at bigint, archived_at bigint,
       content text not null, primary key (user_id, position)) ${clustered}`,
    `create index inbox_items_unread on inbox_items (user_id, seen_at)
       where read_at is null and archived_at is null`,
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}

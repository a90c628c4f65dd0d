import { sql, type QueryExecutorProvider } from 'kysely';
import type { Engine } from '../database.js';

export async function broadcasts(db: QueryExecutorProvider, engine: Engine): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  const clustered = engine === 'sqlite' ? 'without rowid' : '';

  const statements = [
    `create table topics (
       name ${key} primary key, size bigint not null, version bigint not null) ${clustered}`,
    `create table topic_members (
       topic ${key}, user_id ${key}, joined_in bigint, left_in bigint,
       primary key (topic, user_id, joined_in)) ${clustered}`,
    `create index topic_members_by_user on topic_members (user_id, topic)`,
    `create index topic_members_that_left on topic_members (topic, left_in)
       where left_in is not null`,
    `create table broadcasts (
       id ${key} primary key, owner ${key} not null, topic ${key} not null,
       topic_version bigint not null, idempotency_key ${key}, cancel_key ${key},
       ended_at bigint, record text not null)`,
    `create unique index broadcasts_by_idempotency_key on broadcasts (owner, idempotency_key)
       where idempotency_key is not null`,
    `create index broadcasts_by_cancel_key on broadcasts (owner, cancel_key)
       where cancel_key is not null`,
    `create index broadcasts_by_owner on broadcasts (owner, id)`,
    `create index broadcasts_by_end on broadcasts (ended_at)`,
    `create table broadcast_exclusions (
       broadcast_id ${key}, user_id ${key}, primary key (broadcast_id, user_id)) ${clustered}`,
    `create index broadcast_exclusions_by_user on broadcast_exclusions (user_id)`,
    `create table broadcast_counts (
       broadcast_id ${key}, name ${key}, shard integer, count bigint not null,
       primary key (broadcast_id, name, shard)) ${clustered}`,
    `create table categories (name ${key} primary key, record text not null)`,
    `create table throttles (
       id ${key} primary key, window_ms bigint not null, expires_at bigint not null,
       times text not null)`,
    `create index throttles_by_expiry on throttles (expires_at)`,
  ];
  for (const statement of statements) await sql.raw(statement).execute(db);
}

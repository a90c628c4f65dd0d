import { sql, type QueryExecutorProvider } from 'kysely';
import type { Engine } from '../database.js';

export async function initial(db: QueryExecutorProvider, engine: Engine): Promise<void> {
  // Keys compare byte by byte on both engines, whatever the database's locale.
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  const clustered = engine === 'sqlite' ? 'without rowid' : '';

  const statements = [
    `create table settings (name ${key} primary key, value text not null)`,
    `create table notifications (
       id ${key} primary key, status ${key} not null, finished_at bigint,
       idempotency_key ${key}, record text not null)`,
    `create index notifications_by_status on notifications (status, id)`,
    `create unique index notifications_by_idempotency_key on notifications (idempotency_key)
       where idempotency_key is not null`,
    `create table contents (id ${key} primary key, content text not null)`,
    `create table tags (tag ${key}, id ${key}, primary key (tag, id)) ${clustered}`,
    `create table digests (
       slot ${key} primary key, notification_id ${key} not null, closes_at bigint not null)`,
    `create table backlog (
       method ${key}, status ${key}, shard integer, count bigint not null,
       primary key (method, status, shard)) ${clustered}`,
    `create table outcomes (
       minute bigint, method ${key}, status ${key}, shard integer, count bigint not null,
       primary key (minute, method, status, shard)) ${clustered}`,
    `create table send_rates (provider ${key} primary key, free_at double precision not null)`,
    `create table suppressions (
       address ${key}, method ${key}, category ${key}, record text not null,
       primary key (address, method, category))`,
    `create table users (id ${key} primary key, profile text not null)`,
    `create table devices (
       address ${key} primary key, user_id ${key} not null, device text not null,
       registered_at bigint not null)`,
    `create index devices_by_user on devices (user_id)`,
    `create table templates (
       name ${key}, version integer, body text, created_at bigint not null,
       primary key (name, version))`,
    `create table webhook_events (
       id ${key} primary key, notification_id ${key} not null, body text not null,
       tries integer not null)`,
    `create index webhook_events_by_notification on webhook_events (notification_id)`,
    `create table sandbox_messages (
       id ${key} primary key, notification_id ${key}, message text not null)`,
  ];
  // On PostgreSQL the queue's tables belong to pg-boss.
  if (engine === 'sqlite') {
    statements.push(`create table jobs (
      lane text, priority integer, run_at bigint, id text, subject text not null,
      bytes integer not null, primary key (lane, priority, run_at, id)) without rowid`);
  }
  for (const statement of statements) await sql.raw(statement).execute(db);
}

import { sql, type Kysely } from 'kysely';
import type { Notification } from '../../notification/records.js';
import type { Engine } from '../database.js';
import { erasedKey, scopedKey } from '../idempotency-keys.js';
import type { Tables } from '../tables.js';

const STEP = 500;

/** Notes devices that leave a profile, and removes what the first format should not have kept. */
export async function privacy(db: Kysely<Tables>, engine: Engine): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  await sql
    .raw(`create table device_removals (hash ${key} primary key, removed_at bigint not null)`)
    .execute(db);
  await sql`create index device_removals_by_time on device_removals (removed_at)`.execute(db);

  // Inside a JSON string the quotes would be escaped, so these match only the fields themselves.
  const isErased = sql<boolean>`record like '%"userErased":true%'`;
  const isGuessable = sql<boolean>`idempotency_key is not null and record like '%"sensitive":true%'`;
  await sql`delete from sandbox_messages where exists (
              select 1 from notifications where id = notification_id and ${isErased})`.execute(db);

  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: { id: string; record: string }[] = await db
      .selectFrom('notifications')
      .select(['id', 'record'])
      .where('id', '>', after)
      .where(sql<boolean>`(${isErased} or ${isGuessable})`)
      .orderBy('id')
      .limit(STEP)
      .execute();
    const changes = JSON.stringify(rows.map(({ record }) => cleaned(record)));
    const given =
      engine === 'postgres'
        ? sql`jsonb_array_elements(${changes}::jsonb)`
        : sql`json_each(${changes})`;
    await sql`update notifications set record = given.value ->> 1, idempotency_key = given.value ->> 2
              from ${given} as given where notifications.id = given.value ->> 0`.execute(db);
    after = rows[STEP - 1]?.id;
  }
}

/** With no fingerprint, a repeat is known by its key alone. */
function cleaned(record: string): [id: string, record: string, key: string | null] {
  const notification = JSON.parse(record) as Notification;
  const { id, owner, idempotency, userErased } = notification;
  const key = idempotency && (userErased ? erasedKey(idempotency.key) : idempotency.key);
  if (key) notification.idempotency = { key };
  if (userErased) notification.requestId = undefined;
  return [id, JSON.stringify(notification), key ? scopedKey({ owner, key }) : null];
}

import { sql, type Kysely } from 'kysely';
import type { Notification } from '../../notification/records.js';
import type { Engine } from '../database.js';
import type { Tables } from '../tables.js';

const STEP = 2000;
const UNDER_WAY = ['scheduled', 'queued', 'sending'];

/** Counts unfinished deliveries by service too, starting from those that are stored. */
export async function serviceBacklog(db: Kysely<Tables>, engine: Engine): Promise<void> {
  const key = engine === 'postgres' ? 'text collate "C"' : 'text';
  await sql
    .raw(
      `create table service_backlog (
         owner ${key}, method ${key}, status ${key}, shard integer, count bigint not null,
         primary key (owner, method, status, shard))`,
    )
    .execute(db);

  const counts = new Map<string, Tables['service_backlog']>();
  for await (const { owner, deliveries } of unfinished(db)) {
    for (const delivery of deliveries) {
      if (!UNDER_WAY.includes(delivery.status)) continue;
      const { method } = delivery;
      const status = delivery.status === 'scheduled' ? 'scheduled' : 'queued';
      const name = `${owner} ${method} ${status}`;
      const count = (counts.get(name)?.count ?? 0) + 1;
      counts.set(name, { owner, method, status, shard: 0, count });
    }
  }
  for (const row of counts.values()) await db.insertInto('service_backlog').values(row).execute();
}

async function* unfinished(db: Kysely<Tables>): AsyncGenerator<Notification> {
  for (let after: string | undefined = ''; after !== undefined;) {
    const rows: { id: string; record: string }[] = await db
      .selectFrom('notifications')
      .select(['id', 'record'])
      .where('finished_at', 'is', null)
      .where('id', '>', after)
      .orderBy('id')
      .limit(STEP)
      .execute();
    for (const { record } of rows) yield JSON.parse(record) as Notification;
    after = rows[STEP - 1]?.id;
  }
}

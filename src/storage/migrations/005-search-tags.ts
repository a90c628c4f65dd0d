import { sql, type Kysely } from 'kysely';
import type { Notification } from '../../notification/records.js';
import type { Engine } from '../database.js';
import type { Progress } from '../migration-log.js';
import type { Tables } from '../tables.js';
import { subjectTags } from '../tags.js';

const STEP = 2000;

/** Makes the notifications that are already stored findable by template, category and metadata. */
export async function searchTags(
  db: Kysely<Tables>,
  engine: Engine,
  progress: Progress,
): Promise<void> {
  const { total } = await db
    .selectFrom('notifications')
    .select(({ fn }) => fn.countAll<number>().as('total'))
    .executeTakeFirstOrThrow();
  let done = 0;
  for (let after = ''; ;) {
    const rows = await db
      .selectFrom('notifications')
      .select(['id', 'record'])
      .where('id', '>', after)
      .orderBy('id')
      .limit(STEP)
      .execute();
    const tags = rows.flatMap(({ id, record }) => {
      const { template, category, metadata } = JSON.parse(record) as Notification;
      return subjectTags(template?.name, category, metadata).map((tag) => [tag, id]);
    });
    const pairs =
      engine === 'postgres'
        ? sql`jsonb_array_elements(${JSON.stringify(tags)}::jsonb)`
        : sql`json_each(${JSON.stringify(tags)})`;
    await sql`insert into tags (tag, id) select value ->> 0, value ->> 1 from ${pairs}`.execute(db);
    await progress((done += rows.length), total);
    if (rows.length < STEP) return;
    after = rows.at(-1)?.id ?? '';
  }
}

import { sql, type RawBuilder } from 'kysely';
import type { Reader } from '../database.js';

/** What pg-boss has no call for, or none that stays quick under a backlog. It only reads. */
export class JobTable {
  constructor(
    private readonly schema: string,
    private readonly database: Reader,
  ) {}

  /** Those of these jobs that wait or are being worked on. */
  async liveAmong(lane: string, ids: string[]): Promise<string[]> {
    const { rows } = await sql<{ id: string; live: boolean }>`
      select id, state <= 'active' as live from ${this.table('job')}
      where name = ${lane} and id = any(${ids}::uuid[])
    `.execute(this.database.sql);
    return rows.flatMap(({ id, live }) => (live ? id : []));
  }

  async nextDueAt(lane: string, after: number): Promise<number | undefined> {
    const later = sql`name = ${lane} and state = 'created' and start_after > ${new Date(after)}`;
    const { rows } = await sql<{ dueAt: Date | null }>`
      select ${this.firstStart(later)} as "dueAt"`.execute(this.database.sql);
    return rows[0]?.dueAt ? rows[0].dueAt.getTime() + 1 : undefined;
  }

  async heads(): Promise<{ lane: string; dueAt: number }[]> {
    const firstIn = (state: string) =>
      this.firstStart(sql`job.name = queue.name and state = ${sql.lit(state)}`);
    const { rows } = await sql<{ lane: string; dueAt: Date | null }>`
      select name as lane, least(${firstIn('created')}, ${firstIn('retry')}) as "dueAt"
      from ${this.table('queue')}
    `.execute(this.database.sql);
    return rows.flatMap(({ lane, dueAt }) => (dueAt ? [{ lane, dueAt: dueAt.getTime() }] : []));
  }

  /** Not `min`, which reads every job when the statistics are from before a burst. */
  private firstStart(condition: RawBuilder<unknown>) {
    return sql`(select start_after from ${this.table('job')} where ${condition} and not blocked
                order by start_after limit 1)`;
  }

  private table(name: string) {
    return sql.raw(`${this.schema}.${name}`);
  }
}

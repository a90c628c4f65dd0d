import { sql, type RawBuilder } from 'kysely';
import type { Reader, Transaction } from '../transaction.js';

/**
 * All of our SQL on pg-boss's own tables: what it has no call for, or none that stays quick under a
 * backlog. It relies on their columns and on two indexes, so package.json pins pg-boss's minor
 * version, and test/cluster/queue.spec.ts fails if those change.
 */
export class JobTable {
  constructor(
    private readonly schema: string,
    private readonly database: Reader,
  ) {}

  /** Those of these jobs that wait or are being worked on. */
  async liveAmong(queueName: string, ids: string[]): Promise<string[]> {
    const { rows } = await sql<{ id: string; live: boolean }>`
      select id, state <= 'active' as live from ${this.table('job')}
      where name = ${queueName} and id = any(${ids}::uuid[])
    `.execute(this.database.sql);
    return rows.flatMap(({ id, live }) => (live ? id : []));
  }

  /** Locks these jobs, except those that another transaction holds, and resolves with their ids. */
  async lockAvailable(trx: Reader, queueName: string, ids: string[]): Promise<string[]> {
    const { rows } = await sql<{ id: string }>`
      select id from ${this.available(queueName, ids)}`.execute(trx.sql);
    return rows.map(({ id }) => id);
  }

  /**
   * Deletes these jobs, except those that another transaction holds. Such a job is being fetched
   * or freed, and the worker that gets it finds nothing to do and removes it.
   */
  async remove(trx: Transaction, queueName: string, ids: string[]): Promise<void> {
    await sql`delete from ${this.table('job_common')}
      where ctid = any(array(select ctid from ${this.available(queueName, ids)}))`.execute(trx.sql);
  }

  async nextDueAt(queueName: string, after: number): Promise<number | undefined> {
    const later = sql`name = ${queueName} and state = 'created' and start_after > ${new Date(after)}`;
    const { rows } = await sql<{ dueAt: number | null }>`
      select ${this.firstStart(later)} as "dueAt"`.execute(this.database.sql);
    return rows[0]?.dueAt ? rows[0].dueAt + 1 : undefined;
  }

  async heads(): Promise<{ queueName: string; dueAt: number }[]> {
    const firstIn = (state: string) =>
      this.firstStart(sql`job.name = queue.name and state = ${sql.lit(state)}`);
    const { rows } = await sql<{ queueName: string; dueAt: number | null }>`
      select name as "queueName", least(${firstIn('created')}, ${firstIn('retry')}) as "dueAt"
      from ${this.table('queue')}
    `.execute(this.database.sql);
    return rows.flatMap(({ queueName, dueAt }) => (dueAt ? [{ queueName, dueAt }] : []));
  }

  /**
   * pg-boss's upkeep locks jobs in no fixed order, so waiting for one of them could deadlock. Each
   * is looked up by its key: given a list, PostgreSQL reads the whole queue if it was empty of late.
   */
  private available(queueName: string, ids: string[]) {
    return sql`unnest(${ids}::uuid[]) as wanted, lateral (
      select ctid, id from ${this.table('job_common')}
      where name = ${queueName} and id = wanted for update skip locked) as job`;
  }

  /**
   * The earliest start in epoch milliseconds, since a timestamp's text depends on `datestyle`. It
   * avoids `min`, which reads every job when the statistics are from before a burst.
   */
  private firstStart(condition: RawBuilder<unknown>) {
    return sql`(select floor(extract(epoch from start_after) * 1000)::bigint from ${this.table('job')}
                where ${condition} and not blocked order by start_after limit 1)`;
  }

  private table(name: string) {
    return sql.raw(`${this.schema}.${name}`);
  }
}

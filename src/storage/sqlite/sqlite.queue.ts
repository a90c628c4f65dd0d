import { CompiledQuery } from 'kysely';
import type { Clock } from '../../notification/clock.js';
import type { Job, Queue } from '../queue.js';
import type { Reader, Transaction } from '../transaction.js';
import type { Connection } from './connection.js';

// Querying one priority at a time lets SQLite seek to due jobs instead of scanning scheduled ones.
const IN_QUEUE = 'from jobs where lane = ? and priority = ?';
const PRIORITIES = [2, 1, 0];

/**
 * A job table ordered by queue (the `lane` column), priority and due time. Only this process uses
 * the file, so claimed jobs are tracked in memory, and a crash releases them all.
 */
export class SqliteQueue implements Queue {
  readonly leaseMs = 0;
  private readonly claimed = new Map<string, Set<string>>();
  private wake?: (queueName: string) => void;

  constructor(
    private readonly database: Reader,
    private readonly connection: Connection,
    private readonly clock: Clock,
  ) {}

  async add(trx: Transaction, jobs: Job[]): Promise<void> {
    if (jobs.length === 0) return;
    const insert = this.connection.prepare(
      'insert into jobs values (?, ?, ?, ?, ?, ?) on conflict do nothing',
    );
    for (const { queueName, priority, runAt, id, subject, bytes } of jobs) {
      insert.run([queueName, priority, runAt, id, subject, bytes]);
    }
    trx.afterCommit(() =>
      new Set(jobs.map(({ queueName }) => queueName)).forEach((queueName) =>
        this.wake?.(queueName),
      ),
    );
  }

  async remove(trx: Transaction, jobs: Job[]): Promise<void> {
    if (jobs.length === 0) return;
    const remove = this.connection.prepare(`delete ${IN_QUEUE} and run_at = ? and id = ?`);
    for (const { queueName, priority, runAt, id } of jobs)
      remove.run([queueName, priority, runAt, id]);
    trx.afterCommit(() => jobs.forEach((job) => this.claimedIn(job.queueName).delete(job.id)));
  }

  async take(queueName: string, limit: number, minPriority = 0): Promise<Job[]> {
    const claimed = this.claimedIn(queueName);
    const taken: Job[] = [];
    for (const priority of PRIORITIES) {
      if (taken.length === limit || priority < minPriority) break;
      // With a bare parameter for its limit, SQLite would compile the statement anew each time.
      const due = await this.query<Job>(
        `select id, lane as queueName, priority, run_at as runAt, subject, bytes ${IN_QUEUE} and run_at <= ?
         and id not in (select value from json_each(?)) order by run_at, id limit ? + 0`,
        [queueName, priority, this.clock.now(), JSON.stringify([...claimed]), limit - taken.length],
      );
      taken.push(...due);
    }
    for (const { id } of taken) claimed.add(id);
    return taken;
  }

  async release(job: Job): Promise<void> {
    this.claimedIn(job.queueName).delete(job.id);
  }

  async missing(jobs: Job[]): Promise<Job[]> {
    const found = await this.query<{ id: string }>(
      `select jobs.id from json_each(?) as given cross join jobs where (lane, priority, run_at, jobs.id)
       = (given.value ->> 0, given.value ->> 1, given.value ->> 2, given.value ->> 3)`,
      [
        JSON.stringify(
          jobs.map(({ queueName, priority, runAt, id }) => [queueName, priority, runAt, id]),
        ),
      ],
    );
    const ids = new Set(found.map(({ id }) => id));
    return jobs.filter(({ id }) => !ids.has(id));
  }

  restore(trx: Transaction, jobs: Job[]): Promise<void> {
    return this.add(trx, jobs);
  }

  async nextDueAt(queueName: string, after: number): Promise<number | undefined> {
    const firsts = PRIORITIES.map(() => `select min(run_at) as first ${IN_QUEUE} and run_at > ?`);
    const [row] = await this.query<{ dueAt: number | null }>(
      `select min(first) as dueAt from (${firsts.join(' union all ')})`,
      PRIORITIES.flatMap((priority) => [queueName, priority, after]),
    );
    return row?.dueAt ?? undefined;
  }

  async heads(): Promise<{ queueName: string; dueAt: number }[]> {
    const heads = [];
    for (
      let queueName = await this.queueAfter('');
      queueName;
      queueName = await this.queueAfter(queueName)
    ) {
      const dueAt = await this.nextDueAt(queueName, 0);
      if (dueAt !== undefined) heads.push({ queueName, dueAt });
    }
    return heads;
  }

  async watch(wake: (queueName: string) => void): Promise<void> {
    this.wake = wake;
    for (const { queueName } of await this.heads()) wake(queueName);
  }

  /** Every job, a page at a time, for copying the store. */
  async *pages(size: number): AsyncGenerator<Job[]> {
    let after: unknown[] = ['', 0, 0, ''];
    for (;;) {
      const jobs = await this.query<Job>(
        `select id, lane as queueName, priority, run_at as runAt, subject, bytes from jobs
         where (lane, priority, run_at, id) > (?, ?, ?, ?) order by lane, priority, run_at, id limit ?`,
        [...after, size],
      );
      const last = jobs.at(-1);
      if (!last) return;
      yield jobs;
      after = [last.queueName, last.priority, last.runAt, last.id];
    }
  }

  private async queueAfter(queueName: string): Promise<string | null | undefined> {
    const sql = 'select min(lane) as next from jobs where lane > ?';
    return (await this.query<{ next: string | null }>(sql, [queueName]))[0]?.next;
  }

  private claimedIn(queueName: string): Set<string> {
    let claimed = this.claimed.get(queueName);
    if (!claimed) this.claimed.set(queueName, (claimed = new Set()));
    return claimed;
  }

  /**
   * Queries through Kysely, which waits for any open transaction, so only committed jobs are seen.
   */
  private async query<Row>(sql: string, parameters: unknown[]): Promise<Row[]> {
    return (await this.database.sql.executeQuery<Row>(CompiledQuery.raw(sql, parameters))).rows;
  }
}

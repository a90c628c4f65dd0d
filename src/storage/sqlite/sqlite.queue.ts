import { CompiledQuery } from 'kysely';
import type { Clock } from '../../notification/clock.js';
import type { Reader, Transaction } from '../database.js';
import type { Job, Queue } from '../queue.js';
import type { Connection } from './connection.js';

// Naming each priority lets SQLite seek to its due jobs, in place of scanning those scheduled.
const IN_LANE = 'from jobs where lane = ? and priority = ?';
const PRIORITIES = [2, 1, 0];

/**
 * A table ordered by lane, priority and due time. Only this process uses the file, so who holds a
 * job is kept in memory, and after a crash every job is free again.
 */
export class SqliteQueue implements Queue {
  readonly leaseMs = 0;
  private readonly held = new Map<string, Set<string>>();
  private wake?: (lane: string) => void;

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
    for (const { lane, priority, runAt, id, subject, bytes } of jobs) {
      insert.run([lane, priority, runAt, id, subject, bytes]);
    }
    trx.afterCommit(() =>
      new Set(jobs.map(({ lane }) => lane)).forEach((lane) => this.wake?.(lane)),
    );
  }

  async remove(trx: Transaction, jobs: Job[]): Promise<void> {
    if (jobs.length === 0) return;
    const remove = this.connection.prepare(`delete ${IN_LANE} and run_at = ? and id = ?`);
    for (const { lane, priority, runAt, id } of jobs) remove.run([lane, priority, runAt, id]);
    trx.afterCommit(() => jobs.forEach((job) => this.heldIn(job.lane).delete(job.id)));
  }

  async take(lane: string, limit: number, minPriority = 0): Promise<Job[]> {
    const held = this.heldIn(lane);
    const taken: Job[] = [];
    for (const priority of PRIORITIES) {
      if (taken.length === limit || priority < minPriority) break;
      // With a bare parameter for its limit, SQLite would compile the statement anew each time.
      const due = await this.query<Job>(
        `select id, lane, priority, run_at as runAt, subject, bytes ${IN_LANE} and run_at <= ?
         and id not in (select value from json_each(?)) order by run_at, id limit ? + 0`,
        [lane, priority, this.clock.now(), JSON.stringify([...held]), limit - taken.length],
      );
      taken.push(...due);
    }
    for (const { id } of taken) held.add(id);
    return taken;
  }

  async giveBack(job: Job): Promise<void> {
    this.heldIn(job.lane).delete(job.id);
  }

  async missing(jobs: Job[]): Promise<Job[]> {
    const found = await this.query<{ id: string }>(
      `select jobs.id from json_each(?) as given cross join jobs where (lane, priority, run_at, jobs.id)
       = (given.value ->> 0, given.value ->> 1, given.value ->> 2, given.value ->> 3)`,
      [JSON.stringify(jobs.map(({ lane, priority, runAt, id }) => [lane, priority, runAt, id]))],
    );
    const ids = new Set(found.map(({ id }) => id));
    return jobs.filter(({ id }) => !ids.has(id));
  }

  restore(trx: Transaction, jobs: Job[]): Promise<void> {
    return this.add(trx, jobs);
  }

  async nextDueAt(lane: string, after: number): Promise<number | undefined> {
    const firsts = PRIORITIES.map(() => `select min(run_at) as first ${IN_LANE} and run_at > ?`);
    const [row] = await this.query<{ dueAt: number | null }>(
      `select min(first) as dueAt from (${firsts.join(' union all ')})`,
      PRIORITIES.flatMap((priority) => [lane, priority, after]),
    );
    return row?.dueAt ?? undefined;
  }

  async heads(): Promise<{ lane: string; dueAt: number }[]> {
    const heads = [];
    for (let lane = await this.laneAfter(''); lane; lane = await this.laneAfter(lane)) {
      const dueAt = await this.nextDueAt(lane, 0);
      if (dueAt !== undefined) heads.push({ lane, dueAt });
    }
    return heads;
  }

  async watch(wake: (lane: string) => void): Promise<void> {
    this.wake = wake;
    for (const { lane } of await this.heads()) wake(lane);
  }

  /** Every job, a page at a time, for copying the store. */
  async *pages(size: number): AsyncGenerator<Job[]> {
    let after: unknown[] = ['', 0, 0, ''];
    for (;;) {
      const jobs = await this.query<Job>(
        `select id, lane, priority, run_at as runAt, subject, bytes from jobs
         where (lane, priority, run_at, id) > (?, ?, ?, ?) order by lane, priority, run_at, id limit ?`,
        [...after, size],
      );
      const last = jobs.at(-1);
      if (!last) return;
      yield jobs;
      after = [last.lane, last.priority, last.runAt, last.id];
    }
  }

  private async laneAfter(lane: string): Promise<string | null | undefined> {
    const sql = 'select min(lane) as next from jobs where lane > ?';
    return (await this.query<{ next: string | null }>(sql, [lane]))[0]?.next;
  }

  private heldIn(lane: string): Set<string> {
    let held = this.held.get(lane);
    if (!held) this.held.set(lane, (held = new Set()));
    return held;
  }

  /** Through Kysely, which waits for any open transaction, so only committed jobs are seen. */
  private async query<Row>(sql: string, parameters: unknown[]): Promise<Row[]> {
    return (await this.database.sql.executeQuery<Row>(CompiledQuery.raw(sql, parameters))).rows;
  }
}

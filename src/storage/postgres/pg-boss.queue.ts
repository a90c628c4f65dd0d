import { Logger } from '@nestjs/common';
import { CompiledQuery } from 'kysely';
import { fromKysely, PgBoss } from 'pg-boss';
import type { Clock } from '../../notification/clock.js';
import type { Database } from '../database.js';
import { timeOfId } from '../ids.js';
import type { Job, Queue } from '../queue.js';
import type { Transaction } from '../transaction.js';
import { JobTable } from './job-table.js';
import { clientOptions, unavailable, withTimeout, type Target } from './pool.js';

const WAKE = 'wake';
const POLL_INTERVAL_MS = 1000;
const POSTPONE_S = 1;
const TEN_YEARS_S = 10 * 365 * 24 * 3600;
/** The outbox decides when to give up. pg-boss only hands a job out again when its worker dies. */
const KEEP_UNTIL_REMOVED = { retryLimit: 1e9, retryDelay: 0, retentionSeconds: TEN_YEARS_S };
/**
 * Statistics from before a burst make PostgreSQL sort the whole backlog for each few jobs. And a
 * fetch need not wait for the disk: if a crash undoes it, its jobs are only free again.
 */
const FETCH_SETTINGS = CompiledQuery.raw(
  `select set_config('enable_sort', 'off', true), set_config('synchronous_commit', 'off', true)`,
);
/** What pg-boss's own connections rely on. PgBouncer keeps these two apart for each client. */
const PG_BOSS_SETTINGS = ['set standard_conforming_strings = on', 'set datestyle = ISO'];

type JobData = Pick<Job, 'subject' | 'bytes' | 'runAt' | 'priority'>;

/** The job queue on pg-boss. Jobs are added and removed in the same transaction as their records. */
export class PgBossQueue implements Queue {
  private readonly logger = new Logger(PgBossQueue.name);
  private readonly boss: PgBoss;
  private readonly table: JobTable;
  private readonly createdQueues = new Map<string, Promise<void>>();
  private wake?: (queueName: string) => void;
  private cancelPoll?: () => void;
  private pollFailing = false;

  constructor(
    target: Target,
    schema: string,
    private readonly database: Database,
    private readonly clock: Clock,
    readonly leaseMs: number,
  ) {
    this.table = new JobTable(schema, database);
    const leaseCheckSeconds = Math.min(Math.ceil(leaseMs / 4000), 15);
    const upkeepPool = {
      ...clientOptions(target),
      max: 2,
      // Upkeep is one query at a time. If one were never answered, no lease would run out again.
      query_timeout: leaseMs,
    };
    this.boss = new PgBoss({
      ...upkeepPool,
      schema,
      // Asking for a schema takes the right to create one, even if it is there.
      createSchema: false,
      schedule: false,
      superviseIntervalSeconds: leaseCheckSeconds,
      monitorIntervalSeconds: leaseCheckSeconds,
      openTelemetry: { enabled: false },
    });
    this.boss.on('error', ({ message }) => this.logger.warn(`Queue upkeep failed: ${message}`));
  }

  async start(): Promise<void> {
    await this.boss.getDb().setSessionStatements?.(PG_BOSS_SETTINGS);
    await this.boss.start();
  }

  async stop(): Promise<void> {
    this.wake = undefined;
    this.cancelPoll?.();
    await this.boss.stop({ graceful: false });
  }

  add(trx: Transaction, jobs: Job[]): Promise<void> {
    // What is due now must not wait for a database whose clock is a little behind.
    return this.insert(trx, jobs, (job) => (isDeferred(job) ? new Date(job.runAt) : undefined));
  }

  async remove(trx: Transaction, jobs: Job[]): Promise<void> {
    for (const [queueName, inQueue] of byQueue(jobs)) {
      const ids = inQueue.map(({ id }) => id);
      await this.table.remove(trx, queueName, ids);
    }
  }

  async take(queueName: string, batchSize: number, minPriority?: number): Promise<Job[]> {
    const jobs = await this.database.sql.transaction().execute(async (trx) => {
      await trx.executeQuery(FETCH_SETTINGS);
      return this.boss.fetch<JobData>(queueName, { batchSize, minPriority, db: fromKysely(trx) });
    });
    const taken = jobs.map(({ id, data }) => ({ id, queueName, ...data }));
    const now = this.clock.now();
    const early = taken.filter((job) => job.runAt > now && isDeferred(job));
    if (early.length > 0) await this.postpone(early);
    return taken
      .filter((job) => !early.includes(job))
      .sort((a, b) => b.priority - a.priority || a.runAt - b.runAt);
  }

  async release({ queueName, id }: Job): Promise<void> {
    await this.database.sql.transaction().execute(async (trx) => {
      const locked = await this.table.lockAvailable({ sql: trx }, queueName, [id]);
      if (locked.length > 0) await this.boss.fail(queueName, locked, null, { db: fromKysely(trx) });
    });
    this.database.signals.send(WAKE, queueName);
  }

  async missing(jobs: Job[]): Promise<Job[]> {
    const found = new Set<string>();
    for (const [queueName, inQueue] of byQueue(jobs)) {
      const ids = inQueue.map(({ id }) => id);
      for (const id of await this.table.liveAmong(queueName, ids)) found.add(id);
    }
    return jobs.filter(({ id }) => !found.has(id));
  }

  async restore(trx: Transaction, jobs: Job[]): Promise<void> {
    // Someone may have deleted the pg-boss queue, or left a job under this id as canceled.
    this.createdQueues.clear();
    await this.remove(trx, jobs);
    await this.add(trx, jobs);
  }

  nextDueAt(queueName: string, after: number) {
    return this.table.nextDueAt(queueName, after);
  }

  heads() {
    return this.table.heads();
  }

  async watch(wake: (queueName: string) => void): Promise<void> {
    this.wake = wake;
    this.database.signals.listen(WAKE, (queueName) => this.wake?.(queueName));
    await this.poll();
  }

  /** Finds what no signal announced: jobs of dead workers, and those added during an outage. */
  private async poll(): Promise<void> {
    try {
      const heads = await this.heads();
      const nextPollAt = this.clock.now() + POLL_INTERVAL_MS;
      for (const { queueName, dueAt } of heads) if (dueAt <= nextPollAt) this.wake?.(queueName);
      if (this.pollFailing) this.logger.log('The queue can be read again');
      this.pollFailing = false;
    } catch (error) {
      if (this.wake && !this.pollFailing) {
        this.logger.warn(`Cannot look for due jobs, so they wait: ${(error as Error).message}`);
      }
      this.pollFailing = true;
    }
    if (this.wake) this.cancelPoll = this.clock.after(POLL_INTERVAL_MS, () => void this.poll());
  }

  private async insert(
    trx: Transaction,
    jobs: Job[],
    startAfter: (job: Job) => Date | number | undefined,
  ): Promise<void> {
    const expireInSeconds = Math.ceil(this.leaseMs / 1000);
    for (const [queueName, inQueue] of byQueue(jobs)) {
      await this.createQueue(queueName);
      const inserts = inQueue.map((job) => {
        const { id, priority, runAt, subject, bytes } = job;
        const data: JobData = { subject, bytes, runAt, priority };
        return { id, priority, expireInSeconds, data, startAfter: startAfter(job) };
      });
      await this.boss.insert(queueName, inserts, { db: fromKysely(trx.sql) });
      trx.afterCommit(() => this.database.signals.send(WAKE, queueName));
    }
  }

  /** Sets aside jobs that a database with a fast clock handed out early, so that they block no slot. */
  private postpone(jobs: Job[]): Promise<void> {
    return this.database.write(async (trx) => {
      await this.remove(trx, jobs);
      await this.insert(trx, jobs, () => POSTPONE_S);
    });
  }

  private createQueue(queueName: string): Promise<void> {
    let created = this.createdQueues.get(queueName);
    if (!created) {
      created = withTimeout(this.boss.createQueue(queueName, KEEP_UNTIL_REMOVED)).catch(
        (error: unknown) => {
          this.createdQueues.delete(queueName);
          throw unavailable(error);
        },
      );
      this.createdQueues.set(queueName, created);
    }
    return created;
  }
}

/** A job that was due when it was created counts as due, whatever the replicas' clocks say. */
function isDeferred({ id, runAt }: Job): boolean {
  return runAt > timeOfId(id);
}

function byQueue(jobs: Job[]): [queueName: string, jobs: Job[]][] {
  const queueNames = new Set(jobs.map(({ queueName }) => queueName));
  return [...queueNames].map((queueName) => [
    queueName,
    jobs.filter((job) => job.queueName === queueName),
  ]);
}

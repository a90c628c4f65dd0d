import { Injectable, Logger } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { Database } from '../../storage/database.js';
import type { Job } from '../../storage/queue.js';
import { BackgroundWork } from './background-work.js';

const STEP = 200;
const PAUSE_BETWEEN_STEPS_MS = 100;
const INTERVAL_MS = 5000;
/** A longer pause for a larger backlog, which takes longer to check. */
const INTERVAL_PER_JOB_MS = 5;

/** One kind of stored work that needs jobs to finish, such as notifications or broadcasts. */
export interface WorkSource {
  /**
   * The jobs that the next `limit` unfinished records should have, and the cursor to go on from.
   * The first cursor is empty, and the last page returns none.
   */
  jobsAfter(cursor: string, limit: number): Promise<{ jobs: Job[]; cursor?: string }>;
}

/**
 * Finds unfinished work whose job is missing, and queues it again. A record and its job are written
 * together, so only an accident such as a partial restore or a purged queue loses one.
 */
@Injectable()
export class JobSweep extends BackgroundWork {
  /** How many jobs this process has put back, by kind of work. */
  readonly restored = new Map<string, number>();
  private readonly logger = new Logger(JobSweep.name);
  private readonly sources = new Map<string, WorkSource>();

  constructor(
    private readonly database: Database,
    settings: Settings,
    private readonly clock: Clock,
  ) {
    super(settings);
  }

  register(kind: string, source: WorkSource): void {
    this.sources.set(kind, source);
    this.restored.set(kind, 0);
  }

  protected run() {
    return Promise.all([...this.sources].map(([kind, source]) => this.keepSweeping(kind, source)));
  }

  private async keepSweeping(kind: string, source: WorkSource): Promise<void> {
    while (!this.stopping.aborted) {
      const seen = await this.sweep(kind, source).catch(({ message }: Error) => {
        this.logger.warn(`Not swept: ${message}`, { kind });
        return 0;
      });
      await this.clock.sleep(INTERVAL_MS + seen * INTERVAL_PER_JOB_MS, this.stopping);
    }
  }

  /** Resolves with how many jobs it looked for. */
  private async sweep(kind: string, source: WorkSource): Promise<number> {
    let seen = 0;
    let after: string | undefined = '';
    while (after !== undefined && !this.stopping.aborted) {
      const { jobs, cursor } = await source.jobsAfter(after, STEP);
      const lost = await this.lostAmong(jobs, source, after);
      if (lost.length > 0) await this.restore(kind, lost);
      seen += jobs.length;
      after = cursor;
      // If some jobs were lost, more may be, and they are already late.
      const pauseMs = lost.length > 0 ? 1 : PAUSE_BETWEEN_STEPS_MS;
      if (after !== undefined) await this.clock.sleep(pauseMs, this.stopping);
    }
    return seen;
  }

  private async lostAmong(jobs: Job[], source: WorkSource, after: string): Promise<Job[]> {
    const missing = jobs.length > 0 ? await this.database.queue.missing(jobs) : [];
    if (missing.length === 0) return [];
    // A job that merely finished meanwhile is no longer listed, and job ids are never reused.
    const named = new Set((await source.jobsAfter(after, STEP)).jobs.map(({ id }) => id));
    return missing.filter(({ id }) => named.has(id));
  }

  private async restore(kind: string, jobs: Job[]): Promise<void> {
    await this.database.write((trx) => this.database.queue.restore(trx, jobs));
    this.restored.set(kind, (this.restored.get(kind) ?? 0) + jobs.length);
    this.logger.warn(`Queued ${jobs.length} lost ${jobs.length === 1 ? 'job' : 'jobs'} again`, {
      kind,
      lanes: Object.fromEntries(
        jobs.map(({ queueName }) => [
          queueName,
          jobs.filter((job) => job.queueName === queueName).length,
        ]),
      ),
      first: jobs[0]?.subject,
    });
  }
}

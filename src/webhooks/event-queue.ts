import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { JobSweep, type WorkSource } from '../outbox/maintenance/job-sweep.js';
import { Cleanup, type Sweep } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import { newId } from '../storage/ids.js';
import type { Job } from '../storage/queue.js';
import type { Transaction } from '../storage/transaction.js';
import { jobOf, WEBHOOK_QUEUE } from './event-job.js';
import { WebhookEventRepository, type WebhookEvent } from './webhook-event.repository.js';

interface Outcome {
  job: Job;
  retry?: { at: number; tries: number };
}

/** Keeps each waiting webhook event and its job in step. */
@Injectable()
export class EventQueue implements WorkSource, OnModuleInit {
  /** Removes a job with its event, or replaces it with the retry. */
  readonly finish: (outcome: Outcome) => Promise<void>;

  constructor(
    private readonly cleanup: Cleanup,
    private readonly sweep: JobSweep,
    private readonly database: Database,
    private readonly events: WebhookEventRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.finish = database.batched((trx, outcomes) => this.finishAll(trx, outcomes));
  }

  onModuleInit(): void {
    if (this.settings.webhook) this.sweep.register('webhooks', this);
    else this.cleanup.register({ prune: (sweep) => this.dropOldJobs(sweep) });
  }

  async add(trx: Transaction, events: WebhookEvent[]): Promise<void> {
    await this.events.add(trx, events);
    await this.database.queue.add(trx, events.map(jobOf));
  }

  async jobsAfter(after: string, limit: number) {
    const events = await this.events.jobsAfter(after, limit);
    return { jobs: events.map(jobOf), cursor: events[limit - 1]?.id };
  }

  private async finishAll(trx: Transaction, outcomes: Outcome[]): Promise<void[]> {
    const retries = outcomes.flatMap(({ job, retry }) =>
      retry
        ? { id: job.subject, tries: retry.tries, job_id: newId(this.clock.now()), run_at: retry.at }
        : [],
    );
    const done = outcomes.flatMap(({ job, retry }) => (retry ? [] : { id: job.subject }));
    await this.events.remove(trx, done);
    await this.events.recordRetries(trx, retries);
    await this.database.queue.remove(
      trx,
      outcomes.map(({ job }) => job),
    );
    await this.database.queue.add(trx, retries.map(jobOf));
    return [];
  }

  /** With no WEBHOOK_URL nothing consumes this queue, so its jobs would outlive their events. */
  private async dropOldJobs({ cutoff, limit }: Sweep): Promise<void> {
    const { queue } = this.database;
    const head = (await queue.heads()).find(({ queueName }) => queueName === WEBHOOK_QUEUE);
    for (let more = head !== undefined; more;) {
      const jobs = await queue.take(WEBHOOK_QUEUE, limit);
      const old = jobs.filter(({ runAt }) => runAt < cutoff);
      await Promise.all(
        jobs.map((job) => (old.includes(job) ? this.finish({ job }) : queue.release(job))),
      );
      more = old.length === limit;
    }
  }
}

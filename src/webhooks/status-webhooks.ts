import { Injectable, Logger } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { Dispatcher } from '../outbox/dispatch/dispatcher.js';
import type { Capacity, JobRun, Worker } from '../outbox/dispatch/worker.js';
import { JobSweep, type WorkSource } from '../outbox/job-sweep.js';
import { Ledger, type Transition } from '../outbox/ledger.js';
import { retryDelayMs } from '../outbox/rules/retry-policy.js';
import { isUnderWay } from '../outbox/rules/status.js';
import { deliveryView, iso } from '../outbox/views.js';
import { Cleanup, type Sweep } from '../storage/cleanup.js';
import { Database, type Transaction } from '../storage/database.js';
import { newId } from '../storage/ids.js';
import type { Job } from '../storage/queue.js';
import { WebhookEventRepository } from '../storage/webhook-event.repository.js';
import { EventBacklog } from './event-backlog.js';
import { jobOf, LANE } from './event-job.js';
import { ReceiverHealth } from './receiver-health.js';
import { WebhookEndpoint } from './webhook-endpoint.js';
import type { WebhookPayload } from './webhook-payload.js';

const CONCURRENCY = 16;

interface Outcome {
  job: Job;
  retry?: { at: number; tries: number };
}

/** Writes an event with each status that matters, and posts it from a lane of its own. */
@Injectable()
export class StatusWebhooks implements Worker, WorkSource {
  private readonly logger = new Logger(StatusWebhooks.name);
  private readonly endpoint?: WebhookEndpoint;
  private readonly finish: (outcome: Outcome) => Promise<void>;

  constructor(
    ledger: Ledger,
    dispatcher: Dispatcher,
    cleanup: Cleanup,
    sweep: JobSweep,
    private readonly database: Database,
    private readonly events: WebhookEventRepository,
    private readonly health: ReceiverHealth,
    private readonly backlog: EventBacklog,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.finish = database.batched((trx, outcomes) => this.finishAll(trx, outcomes));
    if (!settings.webhook) {
      cleanup.register({ prune: (sweep) => this.dropOldJobs(sweep) });
      return;
    }
    this.endpoint = new WebhookEndpoint(settings.webhook, settings.delivery.sendTimeoutMs, clock);
    ledger.observe((trx, transitions) => this.write(trx, transitions));
    dispatcher.register(LANE, this);
    sweep.join('webhooks', this);
  }

  capacity(): Capacity {
    const { state, retryAt } = this.health.own();
    if (state === 'open') return { concurrency: 0, resumeAt: retryAt };
    // One post finds out whether the receiver is back; the other events keep their tries.
    return { concurrency: state === 'half-open' ? 1 : CONCURRENCY };
  }

  async run(job: Job, run: JobRun): Promise<void> {
    const event = await this.events.find(job.subject);
    const failure =
      event && (await this.health.watch(async () => this.endpoint?.post(event), event.tries > 0));
    await run.freeSlot();
    if (!event || !failure) return this.finish({ job });

    const tries = event.tries + 1;
    const delayMs = failure.gone
      ? undefined
      : retryDelayMs(this.settings.delivery, tries, failure.retryAfterMs);
    if (delayMs === undefined) this.backlog.dropped++;
    const verdict = delayMs === undefined ? 'is dropped' : 'will be retried';
    this.logger.warn(`A webhook ${verdict}: ${failure.reason}`, { eventId: event.id, tries });
    const retry = delayMs === undefined ? undefined : { at: this.clock.now() + delayMs, tries };
    return this.finish({ job, retry });
  }

  async jobsAfter(after: string, limit: number) {
    const events = await this.events.jobsAfter(after, limit);
    return { jobs: events.map(jobOf), cursor: events[limit - 1]?.id };
  }

  private async write(trx: Transaction, transitions: Transition[]): Promise<void> {
    const now = this.clock.now();
    const events = transitions.flatMap(({ notification, delivery, from }) => {
      if (from === delivery.status || isUnderWay(delivery.status)) return [];
      const payload: WebhookPayload = {
        type: `delivery.${delivery.status}`,
        timestamp: iso(now),
        data: {
          notificationId: notification.id,
          delivery: deliveryView(delivery),
          metadata: notification.metadata ?? {},
        },
      };
      return {
        id: newId(now),
        notification_id: notification.id,
        body: JSON.stringify(payload),
        tries: 0,
        job_id: null,
        run_at: null,
      };
    });
    await this.events.add(trx, events);
    await this.database.queue.add(trx, events.map(jobOf));
    trx.afterCommit(() => this.backlog.noteAdded(events.length));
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

  /** With no endpoint nothing runs this lane, so its jobs would outlive their events. */
  private async dropOldJobs({ cutoff, limit }: Sweep): Promise<void> {
    const { queue } = this.database;
    const head = (await queue.heads()).find(({ lane }) => lane === LANE);
    for (let more = head !== undefined; more;) {
      const jobs = await queue.take(LANE, limit);
      const old = jobs.filter(({ runAt }) => runAt < cutoff);
      await Promise.all(
        jobs.map((job) => (old.includes(job) ? this.finish({ job }) : queue.giveBack(job))),
      );
      more = old.length === limit;
    }
  }
}

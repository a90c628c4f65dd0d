import { Injectable, Logger, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { Dispatcher } from '../outbox/dispatch/dispatcher.js';
import type { Capacity, JobRun, Worker } from '../outbox/dispatch/worker.js';
import { retryDelayMs } from '../outbox/rules/retry-policy.js';
import type { Job } from '../storage/queue.js';
import { EventBacklog } from './event-backlog.js';
import { WEBHOOK_QUEUE } from './event-job.js';
import { EventQueue } from './event-queue.js';
import { ReceiverHealth } from './receiver-health.js';
import { WebhookEndpoint } from './webhook-endpoint.js';
import { WebhookEventRepository } from './webhook-event.repository.js';

const CONCURRENCY = 16;

/** Posts the waiting events to WEBHOOK_URL, and decides which are retried. */
@Injectable()
export class WebhookWorker implements Worker, OnModuleInit, OnApplicationShutdown {
  // Operators filter the log by this context.
  private readonly logger = new Logger('StatusWebhooks');
  private endpoint?: WebhookEndpoint;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly events: WebhookEventRepository,
    private readonly queue: EventQueue,
    private readonly health: ReceiverHealth,
    private readonly backlog: EventBacklog,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    const { webhook, delivery } = this.settings;
    if (!webhook) return;
    this.endpoint = new WebhookEndpoint(webhook, delivery.sendTimeoutMs, this.clock);
    this.dispatcher.register(WEBHOOK_QUEUE, this);
  }

  onApplicationShutdown(): void {
    this.endpoint?.close();
  }

  capacity(): Capacity {
    const { state, retryAt } = this.health.own();
    if (state === 'open') return { concurrency: 0, resumeAt: retryAt };
    // When half-open, one post probes the receiver, so that the other events use up no tries. If it
    // is up, several do, since one at a time a good event would wait behind every bad one.
    return { concurrency: state === 'half-open' && !this.health.isUp ? 1 : CONCURRENCY };
  }

  async run(job: Job, run: JobRun): Promise<void> {
    const event = await this.events.find(job.subject);
    const failure =
      event && (await this.health.watch(async () => this.endpoint?.post(event), event.tries > 0));
    await run.freeSlot();
    if (!event || !failure) return this.queue.finish({ job });

    const tries = event.tries + 1;
    const delayMs = failure.gone
      ? undefined
      : retryDelayMs(this.settings.delivery, tries, failure.retryAfterMs);
    if (delayMs === undefined) this.backlog.dropped++;
    const verdict = delayMs === undefined ? 'is dropped' : 'will be retried';
    this.logger.warn(`A webhook ${verdict}: ${failure.reason}`, { eventId: event.id, tries });
    const retry = delayMs === undefined ? undefined : { at: this.clock.now() + delayMs, tries };
    return this.queue.finish({ job, retry });
  }
}

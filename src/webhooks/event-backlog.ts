import { setImmediate } from 'node:timers/promises';
import { Injectable, Logger, type BeforeApplicationShutdown } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import { timeOfId } from '../storage/ids.js';
import { WebhookEventRepository } from './webhook-event.repository.js';
import { jobOf } from './event-job.js';

const STEP = 500;
/**
 * Counting the backlog is slow, so it is done only after this share of the limit has been added.
 */
const SLACK = 0.01;

/** Keeps the waiting events within WEBHOOK_BACKLOG_LIMIT, so that a dead receiver fills no disk. */
@Injectable()
export class EventBacklog implements BeforeApplicationShutdown {
  /** Events that this process has dropped, for the limit or after their last try. */
  dropped = 0;
  private readonly logger = new Logger(EventBacklog.name);
  private uncounted = 0;
  private trimming?: Promise<void>;
  private stopped = false;

  constructor(
    private readonly database: Database,
    private readonly events: WebhookEventRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async measure(): Promise<{ waiting: number; oldestSeconds: number }> {
    const { count, oldest } = await this.events.measure();
    const oldestSeconds = oldest ? Math.max(0, this.clock.now() - timeOfId(oldest)) / 1000 : 0;
    return { waiting: count, oldestSeconds };
  }

  noteAdded(count: number): void {
    this.uncounted += count;
    if (this.trimming || this.stopped || this.uncounted <= this.limit * SLACK) return;
    this.uncounted = 0;
    this.trimming = this.trim()
      .catch(({ message }: Error) => this.logger.warn(`Not trimmed: ${message}`))
      .finally(() => {
        this.trimming = undefined;
        this.noteAdded(0);
      });
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopped = true;
    await this.trimming;
  }

  private get limit(): number {
    return this.settings.webhookBacklogLimit;
  }

  private async trim(): Promise<void> {
    const excess = (await this.events.measure()).count - this.limit;
    for (let left = excess; left > 0 && !this.stopped; left -= STEP) {
      const oldest = await this.events.jobsAfter('', Math.min(left, STEP));
      await this.database.write(async (trx) => {
        await this.events.remove(
          trx,
          oldest.map(({ id }) => ({ id })),
        );
        await this.database.queue.remove(trx, oldest.map(jobOf));
      });
      this.dropped += oldest.length;
      await setImmediate();
    }
    if (excess > 0) {
      this.logger.warn(`The oldest ${excess} webhook events are dropped (WEBHOOK_BACKLOG_LIMIT)`);
    }
  }
}

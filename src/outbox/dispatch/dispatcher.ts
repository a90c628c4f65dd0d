import {
  Injectable,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { Database } from '../../storage/database.js';
import { channelOf, TIMER_QUEUE } from '../rules/jobs.js';
import { DeliveryProcessor } from './delivery-processor.js';
import { QueueConsumer } from './queue-consumer.js';
import { ProviderRateLimiter } from './provider-rate-limiter.js';
import { TimerWorker } from './timer.worker.js';
import type { Worker } from './worker.js';

/** Runs a lane for each channel that has work, so that a stalled one holds up no other. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly workers = new Map<string, Worker>();
  private readonly lanes = new Map<string, QueueConsumer>();
  private stopped = false;

  constructor(
    timers: TimerWorker,
    private readonly processor: DeliveryProcessor,
    private readonly rateLimiter: ProviderRateLimiter,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.register(TIMER_QUEUE, timers);
  }

  /** Gives a lane other than a channel's its worker. */
  register(lane: string, worker: Worker): void {
    this.workers.set(lane, worker);
  }

  async onApplicationBootstrap(): Promise<void> {
    if (this.settings.role !== 'api') await this.database.queue.watch((lane) => this.wake(lane));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.lanes.values()].map((lane) => lane.drain()));
  }

  private wake(name: string): void {
    const lane = this.lanes.get(name);
    if (lane || this.stopped) return lane?.wake();
    const worker = this.workerFor(name);
    if (worker)
      this.lanes.set(name, new QueueConsumer(name, worker, this.database.queue, this.clock));
  }

  private workerFor(lane: string): Worker | undefined {
    const channel = channelOf(lane);
    if (!channel) return this.workers.get(lane);
    return {
      capacity: () => this.rateLimiter.capacity(channel),
      book: (jobs) => this.rateLimiter.book(channel, jobs),
      run: (job, run) => this.processor.deliver(job, run),
    };
  }
}

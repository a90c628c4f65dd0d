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
import { ProviderRateLimiter } from './provider-rate-limiter.js';
import { QueueConsumer } from './queue-consumer.js';
import { TimerWorker } from './timer.worker.js';
import type { Worker } from './worker.js';

/** Starts a consumer for each queue that has jobs, so that a stalled channel holds up no other. */
@Injectable()
export class Dispatcher implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly workers = new Map<string, Worker>();
  private readonly consumers = new Map<string, QueueConsumer>();
  private stopped = false;

  constructor(
    private readonly timers: TimerWorker,
    private readonly processor: DeliveryProcessor,
    private readonly rateLimiter: ProviderRateLimiter,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Sets the worker of a queue that is not a channel's, such as that of digests. */
  register(queueName: string, worker: Worker): void {
    this.workers.set(queueName, worker);
  }

  async onApplicationBootstrap(): Promise<void> {
    this.register(TIMER_QUEUE, this.timers);
    if (this.settings.role !== 'api')
      await this.database.queue.watch((queueName) => this.wake(queueName));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.consumers.values()].map((consumer) => consumer.drain()));
  }

  private wake(name: string): void {
    const consumer = this.consumers.get(name);
    if (consumer || this.stopped) return consumer?.wake();
    const worker = this.workerFor(name);
    if (worker)
      this.consumers.set(name, new QueueConsumer(name, worker, this.database.queue, this.clock));
  }

  private workerFor(queueName: string): Worker | undefined {
    const channel = channelOf(queueName);
    if (!channel) return this.workers.get(queueName);
    return {
      capacity: () => this.rateLimiter.capacity(channel),
      reserve: (jobs) => this.rateLimiter.reserve(channel, jobs),
      run: (job, run) => this.processor.deliver(job, run),
    };
  }
}

import { setMaxListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import type { Clock } from '../../notification/clock.js';
import type { Job, Queue } from '../../storage/queue.js';
import { Slots } from './slots.js';
import type { Reservation, Worker } from './worker.js';

const PAUSE_AFTER_ERROR_MS = 500;
/** The longest sleep, since a timer does not notice when the clock is set or the machine sleeps. */
const CLOCK_CHECK_MS = 1000;

/** Feeds one queue's due jobs to its worker. When idle it sleeps, and does not poll. */
export class QueueConsumer {
  private readonly logger = new Logger(QueueConsumer.name);
  private readonly stopper = new AbortController();
  private readonly unfinished = new Set<Promise<void>>();
  private readonly looping: Promise<void>;
  private readonly slots: Slots;
  /** Jobs that were taken and wait for memory, the highest priority first. */
  private readonly large: { job: Job; reservedProvider?: string }[] = [];
  /** The queue has nothing due before this time. */
  private emptyUntil = 0;
  private interruptSleep?: () => void;

  constructor(
    private readonly name: string,
    private readonly worker: Worker,
    private readonly queue: Queue,
    private readonly clock: Clock,
  ) {
    setMaxListeners(0, this.stopper.signal);
    this.slots = new Slots(clock, () => this.interruptSleep?.());
    this.looping = this.loop();
  }

  wake(): void {
    this.emptyUntil = 0;
    this.interruptSleep?.();
  }

  /** Takes no more jobs, and resolves once those it has begun are recorded. */
  async drain(): Promise<void> {
    this.stopper.abort();
    this.interruptSleep?.();
    await this.looping;
    await Promise.allSettled(this.large.splice(0).map(({ job }) => this.queue.release(job)));
    await Promise.all(this.unfinished);
  }

  private async loop(): Promise<void> {
    for (;;) {
      // Jobs that are added in the same turn of the event loop are then taken by one query.
      await setImmediate();
      if (this.stopper.signal.aborted) return;

      const { concurrency, batchSize = Infinity, resumeAt } = this.worker.capacity();
      this.startLarge(concurrency);
      const room = Math.min(concurrency - this.slots.taken, batchSize);
      if (room <= 0) await this.sleep(resumeAt);
      else if (this.clock.now() < this.emptyUntil) await this.sleep(this.emptyUntil);
      else await this.fill(room).catch((error: Error) => this.recover(error));
    }
  }

  private async fill(room: number): Promise<void> {
    const lookedAt = this.clock.now();
    // A `wake` while the queue is being read lowers this again, so none is missed.
    this.emptyUntil = Infinity;
    // While large jobs wait for memory, take only jobs of a higher priority.
    const minPriority = this.large[0] && this.large[0].job.priority + 1;
    const jobs = await this.queue.take(this.name, room, minPriority);
    if (jobs.length > 0) await this.startAll(jobs);
    const nextAt = jobs.length === room ? 0 : await this.queue.nextDueAt(this.name, lookedAt);
    this.emptyUntil = Math.min(this.emptyUntil, nextAt ?? Infinity);
  }

  private async startAll(jobs: Job[]): Promise<void> {
    const { signal } = this.stopper;
    let started = 0;
    try {
      const askedAt = this.clock.now();
      const reservation = await this.worker.reserve?.(jobs.length);
      for (const job of jobs) {
        if (reservation)
          await this.clock.sleep(this.waitFor(reservation, started, askedAt), signal);
        if (signal.aborted) return;
        if (this.slots.hasMemoryFor(job.bytes)) this.start(job, reservation?.provider);
        else this.large.push({ job, reservedProvider: reservation?.provider });
        this.large.sort((a, b) => b.job.priority - a.job.priority);
        started++;
      }
    } finally {
      await Promise.allSettled(jobs.slice(started).map((job) => this.queue.release(job)));
    }
  }

  private startLarge(concurrency: number): void {
    for (let next = this.large[0]; next; next = this.large[0]) {
      if (this.slots.taken >= concurrency || !this.slots.hasMemoryFor(next.job.bytes)) return;
      this.large.shift();
      this.start(next.job, next.reservedProvider);
      this.emptyUntil = 0;
    }
  }

  /** The wait for a job's send slot. It is capped, in case the clock is set back meanwhile. */
  private waitFor({ startAt, intervalMs }: Reservation, turn: number, askedAt: number): number {
    const longestMs = turn === 0 ? startAt - askedAt : intervalMs;
    return Math.min(startAt + turn * intervalMs - this.clock.now(), longestMs);
  }

  private start(job: Job, reservedProvider: string | undefined): void {
    const freeSlot = this.slots.take(job.bytes);
    const running: Promise<void> = this.worker
      .run(job, { stopping: this.stopper.signal, freeSlot, reservedProvider })
      .catch(async (error: Error) => {
        await this.recover(error);
        // If this fails too, the job's lease runs out, and the queue hands it out again anyway.
        await this.queue.release(job).catch(() => {});
        this.wake();
      })
      .then(freeSlot)
      .then(() => void this.unfinished.delete(running));
    this.unfinished.add(running);
  }

  private async recover(error: Error): Promise<void> {
    this.logger.warn(`Work is delayed: ${error.message}`, { lane: this.name });
    await this.clock.sleep(PAUSE_AFTER_ERROR_MS, this.stopper.signal);
    this.emptyUntil = 0;
  }

  /** Sleeps until this time, or until a slot is freed or a job is added. */
  private sleep(until = Infinity): Promise<void> {
    return new Promise((resolve) => {
      const waitMs = Math.min(until - this.clock.now(), CLOCK_CHECK_MS);
      const cancel = until < Infinity ? this.clock.after(waitMs, resolve) : undefined;
      this.interruptSleep = () => {
        this.interruptSleep = undefined;
        cancel?.();
        resolve();
      };
    });
  }
}

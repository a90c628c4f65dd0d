import type { Job } from '../../storage/queue.js';

/** How much work a worker can take at this moment. */
export interface Capacity {
  concurrency: number;
  /** The most jobs to take from the queue at a time. */
  batchSize?: number;
  /** When to ask again, if the concurrency is 0. */
  resumeAt?: number;
}

/** The start times reserved for a batch, under the send rate of `provider`. */
export interface Reservation {
  provider: string;
  startAt: number;
  intervalMs: number;
}

export interface JobRun {
  /** Aborts when the service begins to stop. */
  stopping: AbortSignal;
  /** Lets the consumer start its next job while this one's result is still being stored. */
  freeSlot: () => Promise<void>;
  /** The provider at which a send slot is already reserved for this job. */
  reservedProvider?: string;
}

/** Runs the jobs of one queue. */
export interface Worker {
  capacity(): Capacity;
  reserve?(jobs: number): Promise<Reservation | undefined>;
  /** Must remove or replace the job. If it throws, the job is handed out again. */
  run(job: Job, run: JobRun): Promise<void>;
}

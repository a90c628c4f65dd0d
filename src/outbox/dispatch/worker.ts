import type { Job } from '../../storage/queue.js';

/** What a worker may take on at this moment. */
export interface Capacity {
  concurrency: number;
  /** The most jobs to take from the queue at a time. */
  batchSize?: number;
  /** With no concurrency: when to ask again. */
  resumeAt?: number;
}

/** Start times booked for a batch, under the send rate of `provider`. */
export interface Reservation {
  provider: string;
  startAt: number;
  intervalMs: number;
}

export interface JobRun {
  /** Aborts when the service begins to stop. */
  stopping: AbortSignal;
  /** Lets the lane start its next job while this one is still being recorded. */
  freeSlot: () => Promise<void>;
  /** The provider whose send rate has already been booked for this job. */
  reservedProvider?: string;
}

/** Does the jobs of one lane. */
export interface Worker {
  capacity(): Capacity;
  reserve?(jobs: number): Promise<Reservation | undefined>;
  /** Must remove or replace the job. If it throws, the job is handed out again. */
  run(job: Job, run: JobRun): Promise<void>;
}

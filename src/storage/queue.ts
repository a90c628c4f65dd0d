import type { JobRef } from '../notification/records.js';
import type { Transaction } from './transaction.js';

export interface Job extends JobRef {
  /** Jobs in different queues never wait for each other. */
  queueName: string;
  /** 0, 1 or 2; higher goes first. */
  priority: number;
  /** The id of what to work on. */
  subject: string;
  /** Roughly how much memory the work needs. */
  bytes: number;
}

/** Runs each job at its time and priority, and again if its worker dies, until it is removed. */
export interface Queue {
  /**
   * How long a worker may hold a job before it is presumed dead. 0 if no lease is needed (SQLite).
   */
  readonly leaseMs: number;
  add(trx: Transaction, jobs: Job[]): Promise<void>;
  remove(trx: Transaction, jobs: Job[]): Promise<void>;
  /** Claims due jobs that no other worker holds. */
  take(queueName: string, limit: number, minPriority?: number): Promise<Job[]>;
  /** Returns a job that was taken but not begun. */
  release(job: Job): Promise<void>;
  /** Returns the given jobs that are absent from the queue or will never be handed out. */
  missing(jobs: Job[]): Promise<Job[]>;
  /** Adds jobs that were `missing`. */
  restore(trx: Transaction, jobs: Job[]): Promise<void>;
  /** When the first job later than `after` is due. */
  nextDueAt(queueName: string, after: number): Promise<number | undefined>;
  /** For each non-empty queue, the due time of its earliest job. */
  heads(): Promise<{ queueName: string; dueAt: number }[]>;
  /** Calls `wake` for each non-empty queue, and again whenever a queue may have new jobs. */
  watch(wake: (queueName: string) => void): Promise<void>;
}

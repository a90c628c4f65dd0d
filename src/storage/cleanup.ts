import { Injectable } from '@nestjs/common';
import type { Transaction } from './transaction.js';

/** One round of retention. */
export interface Sweep {
  now: number;
  /** RETENTION_DAYS ago. */
  cutoff: number;
  /** How many rows a step may touch without holding up a request. */
  limit: number;
  /** Repeats `step`, each time in a commit of its own, while it resolves with `true`. */
  inSteps: (step: (trx: Transaction) => Promise<boolean>) => Promise<void>;
}

/** How one feature clears its own data. It has only the hooks that it needs. */
export interface Cleaner {
  /** Removes some of what is held under this id. It is called until it resolves with `false`. */
  eraseUser?(trx: Transaction, userId: string): Promise<boolean>;
  /** Removes what was noted about these notifications, in the commit that erases their user. */
  eraseNotes?(trx: Transaction, notificationIds: string[]): Promise<void>;
  /** Removes what their sends stored: in that commit, and again when a send then in flight ends. */
  eraseCopies?(trx: Transaction, notificationIds: string[]): Promise<void>;
  /** Removes what has outlived its use. */
  prune?(sweep: Sweep): Promise<void>;
}

/** Features register here, so that user erasure and retention need know none of them. */
@Injectable()
export class Cleanup {
  private readonly registered: Cleaner[] = [];

  get cleaners(): readonly Cleaner[] {
    return this.registered;
  }

  register(cleaner: Cleaner): void {
    this.registered.push(cleaner);
  }
}

import { Injectable } from '@nestjs/common';
import type { Transaction } from './transaction.js';

/** The parameters of one retention run. */
export interface Sweep {
  now: number;
  /** The time RETENTION_DAYS before `now`. */
  cutoff: number;
  /** How many rows a step may touch without holding up a request. */
  limit: number;
  /** Runs `step` repeatedly, each time in its own transaction, until it resolves with `false`. */
  inBatches: (step: (trx: Transaction) => Promise<boolean>) => Promise<void>;
}

/** A feature's hooks for user erasure and retention. */
export interface Cleaner {
  /** Removes a batch of the user's data. Called until it resolves with `false`. */
  eraseUser?(trx: Transaction, userId: string): Promise<boolean>;
  /** Removes records about these notifications, in the transaction that erases their user. */
  eraseReferences?(trx: Transaction, notificationIds: string[]): Promise<void>;
  /**
   * Removes content that sending these notifications stored. Called in the erasing transaction, and
   * again when a send that was in flight finishes.
   */
  eraseSentContent?(trx: Transaction, notificationIds: string[]): Promise<void>;
  /** Removes expired data. */
  prune?(sweep: Sweep): Promise<void>;
}

/** Registry of `Cleaner`s, so that user erasure and retention do not depend on each feature. */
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

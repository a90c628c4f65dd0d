import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import type { Transaction } from '../storage/transaction.js';
import { InboxRepository } from './inbox.repository.js';

const TOPIC = 'inbox';
/**
 * How far to look back: the second between two gaps, plus one for an item that is dated before its
 * commit.
 */
const RECENT_MS = 2000;

/** Tells every replica whose inbox has changed. */
@Injectable()
export class InboxChanges {
  constructor(
    private readonly database: Database,
    private readonly items: InboxRepository,
    private readonly clock: Clock,
  ) {}

  announce(trx: Transaction, userIds: string[]): void {
    trx.afterCommit(() => new Set(userIds).forEach((id) => this.database.signals.send(TOPIC, id)));
  }

  /**
   * Calls `onGap` when signals may have been missed: after an outage, or each second behind a
   * connection pooler.
   */
  listen(onChange: (userId: string) => void, onGap: () => void): void {
    this.database.signals.listen(TOPIC, onChange, onGap);
  }

  /** The users who have just received an item, for a process that may have missed the signal. */
  recentRecipients(): Promise<string[]> {
    return this.items.recipientsSince(this.clock.now() - RECENT_MS);
  }
}

import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import type { Transaction } from '../storage/transaction.js';
import { InboxRepository } from './inbox.repository.js';

const TOPIC = 'inbox';
/** The second between two gaps, and as much for an item that is dated before its commit. */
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

  /** `onGap` says that changes may have gone unheard: after an outage, or each second behind a pooler. */
  listen(onChange: (userId: string) => void, onGap: () => void): void {
    this.database.signals.listen(TOPIC, onChange, onGap);
  }

  /** Who has just received an item, for a process that could not hear of it. */
  recentRecipients(): Promise<string[]> {
    return this.items.recipientsSince(this.clock.now() - RECENT_MS);
  }
}

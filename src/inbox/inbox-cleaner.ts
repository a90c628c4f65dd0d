import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import type { Transaction } from '../storage/transaction.js';
import { InboxChanges } from './inbox-changes.js';
import { InboxRepository } from './inbox.repository.js';

const DAY_MS = 86_400_000;

/** Deletes old items and those of erased users, and notifies the pages that still show them. */
@Injectable()
export class InboxCleaner implements Cleaner, OnModuleInit {
  constructor(
    private readonly items: InboxRepository,
    private readonly changes: InboxChanges,
    private readonly settings: Settings,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async eraseUser(trx: Transaction, userId: string): Promise<boolean> {
    const found = await this.items.removeAll(trx, userId);
    if (found) this.changes.announce(trx, [userId]);
    return found;
  }

  prune({ now, limit, inBatches }: Sweep): Promise<void> {
    const cutoff = now - this.settings.inbox.retentionDays * DAY_MS;
    return inBatches(async (trx) => {
      const userIds = await this.items.prune(trx, cutoff, limit);
      this.changes.announce(trx, userIds);
      return userIds.length > 0;
    });
  }
}

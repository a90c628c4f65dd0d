import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import type { Transaction } from '../storage/transaction.js';
import { BroadcastCountRepository } from './broadcast-count.repository.js';
import { BroadcastRepository } from './broadcast.repository.js';

@Injectable()
export class BroadcastCleaner implements Cleaner, OnModuleInit {
  constructor(
    private readonly cleanup: Cleanup,
    private readonly broadcasts: BroadcastRepository,
    private readonly counts: BroadcastCountRepository,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  eraseUser(trx: Transaction, userId: string): Promise<boolean> {
    return this.broadcasts.eraseExclusions(trx, userId);
  }

  prune({ cutoff, limit, inBatches }: Sweep): Promise<void> {
    let after = '';
    return inBatches(async (trx) => {
      const ids = (await this.broadcasts.endedBefore(trx, cutoff, after, limit)).map(
        ({ id }) => id,
      );
      const counts = await this.counts.ofAll(ids, trx);
      const done = ids.filter((id) => !counts.get(id)?.unfinished);
      await this.broadcasts.remove(trx, done);
      await this.counts.remove(trx, done);
      after = ids.at(-1) ?? '';
      return ids.length === limit;
    });
  }
}

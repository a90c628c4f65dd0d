import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { CounterRepository } from '../../storage/counter.repository.js';
import type { Transaction } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Notification } from '../../notification/records.js';

/** A login code must not be turned away because newsletters have filled the backlog. */
const HIGH_PRIORITY_HEADROOM = 1.1;

interface Arrival {
  notification: Notification;
}

/** Keeps unfinished deliveries within BACKLOG_LIMIT. */
@Injectable()
export class BacklogLimit {
  constructor(
    private readonly counters: CounterRepository,
    private readonly notifications: NotificationRepository,
    private readonly settings: Settings,
  ) {}

  /** Those, in order, for which there is room. */
  async admit<Item extends Arrival>(trx: Transaction, items: Item[]): Promise<Set<Item>> {
    const counts = await this.counters.backlog(trx);
    const size = counts.reduce((sum, { count }) => sum + count, 0);
    const admitted = this.fitting(items, size);
    if (admitted.size === items.length) return admitted;
    // Repeats need no room, and must not take it from what is new.
    return this.fitting(await this.withoutRepeats(trx, items), size);
  }

  private fitting<Item extends Arrival>(items: Item[], size: number): Set<Item> {
    const fits = ({ priority, deliveries }: Notification) => {
      const limit = this.settings.backlogLimit * (priority === 'high' ? HIGH_PRIORITY_HEADROOM : 1);
      if (size >= limit) return false;
      size += deliveries.length;
      return true;
    };
    return new Set(items.filter(({ notification }) => fits(notification)));
  }

  private async withoutRepeats<Item extends Arrival>(trx: Transaction, items: Item[]) {
    const keys = items.map(({ notification: { owner, idempotency } }) => ({
      owner,
      key: idempotency?.key ?? '',
    }));
    const firsts = await this.notifications.findByKeys(trx, keys);
    return items.filter((_item, index) => !firsts[index]);
  }
}

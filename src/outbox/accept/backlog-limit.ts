import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { CounterRepository } from '../../storage/counter.repository.js';
import type { Transaction } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Notification } from '../../notification/records.js';

/** A login code must not be turned away because newsletters have filled the backlog. */
const HIGH_PRIORITY_HEADROOM = 1.1;
/** Nor must one service shut out the others: each may always hold this share of the limit. */
const SERVICE_RESERVE = 0.1;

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
    const size = await this.size(trx);
    const wanted = items.reduce((sum, { notification }) => sum + notification.deliveries.length, 0);
    if (size + wanted <= this.settings.backlogLimit) return new Set(items);

    const held = await this.counters.backlogByService(trx);
    // Repeats need no room, and must not take it from what is new.
    return this.fitting(await this.withoutRepeats(trx, items), size, held);
  }

  /** How many more deliveries fit. */
  async free(): Promise<number> {
    return this.settings.backlogLimit - (await this.size());
  }

  private async size(trx?: Transaction): Promise<number> {
    return (await this.counters.backlog(trx)).reduce((sum, { count }) => sum + count, 0);
  }

  private fitting<Item extends Arrival>(items: Item[], size: number, held: Map<string, number>) {
    const { backlogLimit } = this.settings;
    const reserve = backlogLimit * SERVICE_RESERVE;
    const hasRoom = ({ owner, priority }: Notification) => {
      if (size < backlogLimit || (held.get(owner) ?? 0) < reserve) return true;
      if (priority !== 'high') return false;
      const inReserves = [...held].reduce(
        (sum, [other, count]) => (other === owner ? sum : sum + Math.min(count, reserve)),
        0,
      );
      return size - inReserves < backlogLimit * HIGH_PRIORITY_HEADROOM;
    };

    const admitted = new Set<Item>();
    for (const item of items) {
      const { owner, deliveries } = item.notification;
      if (!hasRoom(item.notification)) continue;
      admitted.add(item);
      size += deliveries.length;
      held.set(owner, (held.get(owner) ?? 0) + deliveries.length);
    }
    return admitted;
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

import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { Notification } from '../../notification/records.js';
import { CounterRepository } from '../../storage/counter.repository.js';
import { Database } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Transaction } from '../../storage/transaction.js';

/** A login code must not be turned away because newsletters have filled the backlog. */
const HIGH_PRIORITY_HEADROOM = 1.1;
/** Each service may always hold this share of the limit, so that one cannot shut out the others. */
const SERVICE_RESERVE = 0.1;

type Sender = Pick<Notification, 'owner' | 'priority'>;

interface Incoming {
  notification: Notification;
}

/** Keeps unfinished deliveries within BACKLOG_LIMIT. */
@Injectable()
export class BacklogLimit {
  constructor(
    private readonly database: Database,
    private readonly counters: CounterRepository,
    private readonly notifications: NotificationRepository,
    private readonly settings: Settings,
  ) {}

  /** The notifications that fit in the backlog, taken in order. */
  async admit<Item extends Incoming>(trx: Transaction, items: Item[]): Promise<Set<Item>> {
    const size = await this.size(trx);
    const wanted = items.reduce((sum, { notification }) => sum + notification.deliveries.length, 0);
    if (size + wanted <= this.settings.backlogLimit) return new Set(items);

    const held = await this.counters.backlogByService(trx);
    // A repeated request stores nothing, so it must not take room from a new one.
    return this.fitting(await this.withoutRepeats(trx, items), size, held);
  }

  /** How many more deliveries fit, for this service and priority. */
  async free(sender: Sender): Promise<number> {
    return this.room(
      sender,
      await this.size(),
      await this.counters.backlogByService(this.database),
    );
  }

  private async size(trx?: Transaction): Promise<number> {
    return (await this.counters.backlog(trx)).reduce((sum, { count }) => sum + count, 0);
  }

  private room({ owner, priority }: Sender, size: number, held: Map<string, number>): number {
    const { backlogLimit } = this.settings;
    const reserve = backlogLimit * SERVICE_RESERVE;
    const ordinary = Math.max(backlogLimit - size, reserve - (held.get(owner) ?? 0));
    if (priority !== 'high') return ordinary;
    const inReserves = [...held].reduce(
      (sum, [other, count]) => (other === owner ? sum : sum + Math.min(count, reserve)),
      0,
    );
    return Math.max(ordinary, backlogLimit * HIGH_PRIORITY_HEADROOM - (size - inReserves));
  }

  private fitting<Item extends Incoming>(items: Item[], size: number, held: Map<string, number>) {
    const admitted = new Set<Item>();
    for (const item of items) {
      const { owner, deliveries } = item.notification;
      if (this.room(item.notification, size, held) <= 0) continue;
      admitted.add(item);
      size += deliveries.length;
      held.set(owner, (held.get(owner) ?? 0) + deliveries.length);
    }
    return admitted;
  }

  private async withoutRepeats<Item extends Incoming>(trx: Transaction, items: Item[]) {
    const keys = items.map(({ notification: { owner, idempotency } }) => ({
      owner,
      key: idempotency?.key ?? '',
    }));
    const firsts = await this.notifications.findByKeys(trx, keys);
    return items.filter((_item, index) => !firsts[index]);
  }
}

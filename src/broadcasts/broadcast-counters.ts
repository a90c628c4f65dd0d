import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Notification } from '../notification/records.js';
import { NotificationWriter, snapshot, type Snapshot } from '../outbox/notification-writer.js';
import type { Transaction } from '../storage/transaction.js';
import {
  BroadcastCountRepository,
  type CountName,
  type Counts,
} from './broadcast-count.repository.js';

/** Keeps each broadcast's counts, in the same commit as the changes to its notifications. */
@Injectable()
export class BroadcastCounters implements OnModuleInit {
  constructor(
    private readonly writer: NotificationWriter,
    private readonly counts: BroadcastCountRepository,
  ) {}

  onModuleInit(): void {
    this.writer.observeChanges((trx, changes) => this.count(trx, changes));
  }

  private count(trx: Transaction, changes: Map<Notification, Snapshot>): Promise<void> {
    const byBroadcast = new Map<string, Counts>();
    for (const [notification, before] of changes) {
      const { broadcastId } = notification;
      if (!broadcastId) continue;
      const counts = byBroadcast.get(broadcastId) ?? {};
      byBroadcast.set(broadcastId, counts);
      for (const name of namesOf(before)) counts[name] = (counts[name] ?? 0) - 1;
      for (const name of namesOf(snapshot(notification))) counts[name] = (counts[name] ?? 0) + 1;
    }
    return this.counts.add(trx, byBroadcast);
  }
}

/** The counters that a notification adds to. A retry is not `untried`, so it stalls no fan-out. */
function namesOf({ status, finishedAt, deliveries }: Snapshot): CountName[] {
  if (!status) return [];
  const names = new Set<CountName>([status]);
  if (finishedAt !== undefined) return [...names];
  for (const { status, attempts, queueName } of deliveries) {
    if (status === 'queued') names.add(attempts === 0 ? `untried:${queueName}` : 'retrying');
  }
  return [...names, 'unfinished'];
}

import { Injectable } from '@nestjs/common';
import type { Notification } from '../notification/records.js';
import { NotificationWriter, snapshot, type Snapshot } from '../outbox/notification-writer.js';
import {
  BroadcastCountRepository,
  type CountName,
  type Counts,
} from './broadcast-count.repository.js';
import type { Transaction } from '../storage/database.js';

/** Keeps each broadcast's counts, in the same commit as the changes to its notifications. */
@Injectable()
export class BroadcastCounters {
  constructor(
    ledger: NotificationWriter,
    private readonly counts: BroadcastCountRepository,
  ) {
    ledger.observeChanges((trx, changes) => this.count(trx, changes));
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

/** One that waits for a retry is not `untried`, so a few full mailboxes never stall the rest. */
function namesOf({ status, finishedAt, deliveries }: Snapshot): CountName[] {
  if (!status) return [];
  const names = new Set<CountName>([status]);
  if (finishedAt !== undefined) return [...names];
  for (const { status, attempts, lane } of deliveries) {
    if (status === 'queued') names.add(attempts === 0 ? `untried:${lane}` : 'retrying');
  }
  return [...names, 'unfinished'];
}

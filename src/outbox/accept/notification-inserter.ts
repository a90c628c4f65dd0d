import { Injectable } from '@nestjs/common';
import type { Reason } from '../../notification/errors.js';
import type { Notification } from '../../notification/records.js';
import type { Transaction } from '../../storage/database.js';
import { Digests } from '../digests/digests.js';
import { NotificationWriter, type Entry } from '../notification-writer.js';
import { suppress } from '../rules/notification-rules.js';
import { entryOf } from './entry.js';
import type { Plan } from './planner.js';
import type { Submission } from './submission.js';
import { Throttles } from '../throttles/throttles.js';

export type Arrival = Plan & { submission: Submission; entry: Required<Entry> };

export function pendingOf(plan: Plan, submission: Submission): Arrival {
  const { notification, content, targets, profileId } = plan;
  const entry = entryOf(notification, content);
  return { notification, content, targets, profileId, submission, entry };
}

/** Stores what has been let in: by itself, in a digest, or as suppressed by its throttle. */
@Injectable()
export class NotificationInserter {
  constructor(
    private readonly ledger: NotificationWriter,
    private readonly digests: Digests,
    private readonly throttles: Throttles,
  ) {}

  /** Resolves with the notification of each, but for those whose idempotency keys were taken. */
  async store(trx: Transaction, arrivals: Arrival[]): Promise<Map<Arrival, Notification>> {
    const excess = await this.throttles.excessAmong(trx, arrivals);
    const joins = (each: Arrival) => each.submission.request.digest && !excess.has(each);
    const { members: stored, opened } = await this.digests.gather(trx, arrivals.filter(joins));
    const alone = new Map<Arrival, Entry>();
    for (const each of arrivals) {
      const reason = excess.get(each);
      if (!joins(each)) alone.set(each, reason ? suppressed(each.entry, reason) : each.entry);
    }
    // One write, so that the backlog's counters are locked in one order too.
    const ids = await this.ledger.add(trx, [...opened, ...alone.values()]);
    for (const [each, { notification }] of alone) {
      if (ids.has(notification.id)) stored.set(each, notification);
    }
    return stored;
  }
}

/** A copy, since a commit that is run again may decide otherwise. */
function suppressed({ notification: planned, content }: Entry, reason: Reason): Entry {
  const notification = structuredClone(planned);
  suppress(notification, reason, planned.createdAt);
  if (!notification.sensitive) return { notification, content };
  return { notification: { ...notification, contentBytes: 0 } };
}

import { Injectable } from '@nestjs/common';
import type { Reason } from '../../notification/errors.js';
import type { Notification } from '../../notification/records.js';
import type { Transaction } from '../../storage/transaction.js';
import { Digests } from '../digests/digests.js';
import { NotificationWriter, withContent, type NewNotification } from '../notification-writer.js';
import { suppress } from '../rules/notification-rules.js';
import { Throttles } from '../throttles/throttles.js';
import type { Plan } from './planner.js';
import type { Submission } from './submission.js';

export type PendingNotification = Plan & {
  submission: Submission;
  entry: Required<NewNotification>;
};

export function pendingOf(plan: Plan, submission: Submission): PendingNotification {
  const { notification, content, targets, profileId } = plan;
  const entry = withContent(notification, content);
  return { notification, content, targets, profileId, submission, entry };
}

/** Stores accepted notifications: alone, in a digest, or as suppressed by a throttle. */
@Injectable()
export class NotificationInserter {
  constructor(
    private readonly writer: NotificationWriter,
    private readonly digests: Digests,
    private readonly throttles: Throttles,
  ) {}

  /** Returns the stored notifications. One whose idempotency key is taken is missing from the map. */
  async store(
    trx: Transaction,
    pending: PendingNotification[],
  ): Promise<Map<PendingNotification, Notification>> {
    const excess = await this.throttles.excessAmong(trx, pending);
    const joins = (each: PendingNotification) =>
      each.submission.request.digest && !excess.has(each);
    const { members: stored, opened } = await this.digests.gather(trx, pending.filter(joins));
    const alone = new Map<PendingNotification, NewNotification>();
    for (const each of pending) {
      const reason = excess.get(each);
      if (!joins(each)) alone.set(each, reason ? suppressed(each.entry, reason) : each.entry);
    }
    // One write, so that the backlog's counters are locked in one order too.
    const ids = await this.writer.add(trx, [...opened, ...alone.values()]);
    for (const [each, { notification }] of alone) {
      if (ids.has(notification.id)) stored.set(each, notification);
    }
    return stored;
  }
}

/** Returns a suppressed copy, since the transaction may be run again and decide otherwise. */
function suppressed(
  { notification: planned, content }: NewNotification,
  reason: Reason,
): NewNotification {
  const notification = structuredClone(planned);
  suppress(notification, reason, planned.createdAt);
  if (!notification.sensitive) return { notification, content };
  return { notification: { ...notification, contentBytes: 0 } };
}

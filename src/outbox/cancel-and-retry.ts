import { Injectable } from '@nestjs/common';
import { RequestRejectedError } from '../notification/errors.js';
import type { Notification } from '../notification/records.js';
import { Database } from '../storage/database.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import type { Transaction } from '../storage/transaction.js';
import { Digests } from './digests/digests.js';
import { NotificationWriter } from './notification-writer.js';
import { canRetry, revive } from './rules/delivery-rules.js';
import { hasMember, isDigest } from './rules/digest-rules.js';
import { BY_CALLER, cancel, hasSomethingWaiting } from './rules/notification-rules.js';

/** Cancels or retries one notification. For a digest's member, it changes the digest. */
@Injectable()
export class CancelAndRetry {
  constructor(
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly digests: Digests,
    private readonly notifications: NotificationRepository,
  ) {}

  /** Cancels the deliveries that have not been sent. Canceling twice is not an error. */
  async cancel({ id, digestId }: Notification): Promise<void> {
    let tooLate: RequestRejectedError | undefined;
    await this.change({ id, digestId }, async (notification, now, trx) => {
      const { status, finishedAt } = notification;
      if (status === 'canceled' || (digestId && !hasMember(notification, id))) return;
      if (status !== 'sending' && !hasSomethingWaiting(notification)) {
        tooLate = new RequestRejectedError(
          'nothing_to_cancel',
          `Nothing is left to cancel: it is ${status}`,
        );
      }
      // Even a cancel that is too late drops a fallback that was kept in case of a bounce.
      if (finishedAt !== undefined) return;
      if (digestId && isDigest(notification))
        await this.digests.withdraw(trx, notification, id, now);
      else cancel(notification, BY_CALLER, now);
    });
    if (tooLate) throw tooLate;
  }

  /** Sends the failed deliveries again, or only the one named. */
  retry({ id, digestId }: Notification, deliveryId?: string): Promise<void> {
    return this.change({ id, digestId }, (notification, now) => {
      const isLeftOut = digestId && !hasMember(notification, id);
      const failed = notification.deliveries.filter(
        (delivery) => canRetry(delivery) && (!deliveryId || delivery.id === deliveryId),
      );
      if (failed.length === 0 || isLeftOut) {
        throw new RequestRejectedError(
          'nothing_to_retry',
          'It has no failed delivery that could be sent again',
        );
      }
      if (notification.contentBytes === 0) {
        throw new RequestRejectedError(
          'content_erased',
          'Its content has been erased; send a new notification',
        );
      }
      if (now >= (notification.expiresAt ?? Infinity)) {
        throw new RequestRejectedError(
          'expired',
          'Its expiresAt has passed; send a new notification',
        );
      }
      for (const delivery of failed) revive(delivery, now);
    });
  }

  /** Changes the notification, or the digest that is sent in its place. */
  private async change(
    { id, digestId }: Pick<Notification, 'id' | 'digestId'>,
    change: (notification: Notification, now: number, trx: Transaction) => Promise<void> | void,
  ): Promise<void> {
    const movedTo = await this.database.write((trx) =>
      this.writer.update(trx, [digestId ?? id], async (found, now) => {
        // A digest that was too long has been split, and this member is now in another digest.
        const [member] = digestId ? await this.notifications.findAll([id], trx) : [];
        if (member && member.digestId !== digestId) return member;
        for (const notification of found.values()) await change(notification, now, trx);
        return undefined;
      }),
    );
    if (movedTo) await this.change(movedTo, change);
  }
}

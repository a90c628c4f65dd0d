import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database } from '../storage/database.js';
import { NotificationSearch } from '../storage/notification-search.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import type { TagFilter } from '../storage/tags.js';
import type { Transaction } from '../storage/transaction.js';
import { Digests } from './digests/digests.js';
import { NotificationWriter } from './notification-writer.js';
import { hasMember, isDigest } from './rules/digest-rules.js';
import { BY_CALLER, cancel, hasSomethingWaiting } from './rules/notification-rules.js';

const STEP = 200;

type Scope = Pick<TagFilter, 'broadcastId' | 'cancelKey' | 'userId'>;

/** Cancels the unsent deliveries of many notifications, newest first and in short commits. */
@Injectable()
export class BulkCancel {
  constructor(
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly digests: Digests,
    private readonly search: NotificationSearch,
    private readonly notifications: NotificationRepository,
  ) {}

  /** Resolves with how many had something waiting. */
  async all(scope: Scope, before?: string): Promise<number> {
    const { canceled, cursor } = await this.database.write((trx) => this.step(trx, scope, before));
    if (!cursor) return canceled;
    // SQLite is synchronous, so without this nothing else would run between the steps.
    await setImmediate();
    return canceled + (await this.all(scope, cursor));
  }

  /** Cancels one page. Returns a `cursor` for the next page, unless this was the last. */
  async step(trx: Transaction, scope: Scope, before?: string) {
    const { items, cursor } = await this.search.unfinished(trx, scope, before, STEP);
    const ids = items.filter(({ digestId }) => !digestId).map(({ id }) => id);
    const digestIds = items.flatMap(({ digestId }) => digestId ?? []);
    // Locked in one call, so that the locks are taken in the same order as in every other commit.
    if (digestIds.length > 0) await this.notifications.lock(trx, [...ids, ...digestIds]);
    let canceled = await this.writer.update(trx, ids, (found, now) => {
      const waiting = [...found.values()].filter(hasSomethingWaiting);
      for (const notification of found.values()) cancel(notification, BY_CALLER, now);
      return waiting.length;
    });
    for (const member of items) {
      if (member.digestId && (await this.cancelMember(trx, member.id, member.digestId))) canceled++;
    }
    return { canceled, cursor };
  }

  private cancelMember(trx: Transaction, id: string, digestId: string): Promise<boolean> {
    return this.writer.update(trx, [digestId], async (found, now) => {
      const digest = found.get(digestId);
      if (!isDigest(digest)) return false;
      if (hasMember(digest, id)) {
        const wasWaiting = hasSomethingWaiting(digest);
        await this.digests.withdraw(trx, digest, id, now);
        return wasWaiting;
      }
      // A digest that was too long has been split, and this member is now in another digest.
      const [{ digestId: movedTo = digestId } = {}] = await this.notifications.findAll([id], trx);
      return movedTo !== digestId && this.cancelMember(trx, id, movedTo);
    });
  }
}

import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { RequestRejectedError } from '../notification/errors.js';
import { BulkCancel } from '../outbox/bulk-cancel.js';
import type { Transaction } from '../storage/transaction.js';
import { BroadcastCountRepository } from './broadcast-count.repository.js';
import { broadcastView } from './broadcast-view.js';
import { BroadcastWriter, stepAt, stop } from './broadcast-writer.js';
import { BroadcastRepository } from './broadcast.repository.js';
import { TopicRepository } from './topic.repository.js';

/** Each step of a cancel leaves a job with this delay, which finishes the cancel after a crash. */
const TAKE_OVER_MS = 2000;

/** Cancels broadcasts: it stops the fan-out, and then cancels the notifications already made. */
@Injectable()
export class Cancellation {
  constructor(
    private readonly writer: BroadcastWriter,
    private readonly broadcasts: BroadcastRepository,
    private readonly counts: BroadcastCountRepository,
    private readonly topics: TopicRepository,
    private readonly bulk: BulkCancel,
  ) {}

  /** Returns once no send of the broadcast can start. Canceling twice is not an error. */
  async cancel(id: string): Promise<void> {
    if ((await this.begin(id)) === undefined) {
      throw new RequestRejectedError(
        'nothing_to_cancel',
        'Nothing is left to cancel: it is finished',
      );
    }
    await this.finish(id);
  }

  /** Cancels all that a service sent with this key, or only one user's. Resolves with how many. */
  async cancelByKey(owner: string, cancelKey: string, userId?: string): Promise<number> {
    let canceled = 0;
    for (const { id, rest } of await this.broadcasts.withCancelKey(owner, cancelKey)) {
      if (userId === undefined) {
        canceled += (await this.begin(id)) ?? 0;
        await this.finish(id);
      } else if (!rest && (await this.leaveOut(id, userId))) {
        canceled++;
      }
    }
    return canceled + (await this.bulk.all({ cancelKey: { owner, key: cancelKey }, userId }));
  }

  /** Runs the remaining steps of a cancel. Other processes may safely run them at the same time. */
  async finish(id: string, signal?: AbortSignal): Promise<void> {
    do await setImmediate();
    while ((await this.step(id)) && !signal?.aborted);
  }

  /** Stops the fan-out. Returns how many members were waiting, or undefined if it had finished. */
  private begin(id: string): Promise<number | undefined> {
    return this.writer.update(id, async (broadcast, trx, now) => {
      if (broadcast.canceled) return 0;
      const tally = await this.counts.of(id, trx);
      const { status, counts } = broadcastView(broadcast, tally, now);
      // What was sent may still have a fallback to start.
      if (status === 'finished' && !tally.unfinished) return undefined;
      stop(broadcast, 'canceled');
      broadcast.canceled = true;
      stepAt(broadcast, now + TAKE_OVER_MS, now);
      return counts.scheduled + counts.queued;
    });
  }

  /** Resolves with whether there is more to do. */
  private step(id: string): Promise<boolean | undefined> {
    return this.writer.update(id, async (broadcast, trx, now) => {
      if (!broadcast.canceled || !broadcast.job) return false;
      const { cursor } = await this.bulk.step(trx, { broadcastId: id }, broadcast.cursor);
      broadcast.cursor = cursor;
      if (cursor) stepAt(broadcast, now + TAKE_OVER_MS, now);
      else stop(broadcast, 'canceled');
      return cursor !== undefined;
    });
  }

  /** Resolves with whether the user was a member who had yet to get their notification. */
  private leaveOut(id: string, userId: string): Promise<boolean | undefined> {
    return this.writer.update(id, async (broadcast, trx) => {
      if (!(await this.hasYetToReach(trx, broadcast, userId))) return false;
      await this.broadcasts.exclude(trx, id, [userId]);
      await this.counts.add(trx, new Map([[id, { canceled: 1 }]]));
      return true;
    });
  }

  private async hasYetToReach(trx: Transaction, broadcast: Broadcast, userId: string) {
    const { id, topic, rest, cursor = '' } = broadcast;
    // The database orders ids by their bytes, which JavaScript's < does not.
    if (rest || Buffer.compare(Buffer.from(userId), Buffer.from(cursor)) <= 0) return false;
    const members = await this.topics.membersAmong(trx, topic, [userId]);
    return members.size > 0 && (await this.broadcasts.excludedAmong(trx, id, [userId])).size === 0;
  }
}

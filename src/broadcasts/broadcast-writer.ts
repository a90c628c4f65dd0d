import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import { newId } from '../storage/ids.js';
import type { Job } from '../storage/queue.js';
import type { Transaction } from '../storage/transaction.js';
import { BroadcastRepository } from './broadcast.repository.js';

export const BROADCAST_QUEUE = 'broadcasts';

/** Makes every write to a broadcast, and updates its job in the same transaction. */
@Injectable()
export class BroadcastWriter {
  constructor(
    private readonly database: Database,
    private readonly broadcasts: BroadcastRepository,
    private readonly clock: Clock,
  ) {}

  /** Inserts a broadcast. Returns false if its idempotency key is taken. */
  async add(trx: Transaction, broadcast: Broadcast, request: string): Promise<boolean> {
    if (!(await this.broadcasts.insert(trx, broadcast, request))) return false;
    await this.database.queue.add(trx, jobsOf(broadcast));
    return true;
  }

  /** Locks the broadcast if it exists, lets `change` alter it, and saves it, in one commit. */
  update<Result>(
    id: string,
    change: (broadcast: Broadcast, trx: Transaction, now: number) => Promise<Result> | Result,
  ): Promise<Result | undefined> {
    return this.database.write(async (trx) => {
      const broadcast = await this.broadcasts.lock(trx, id);
      if (!broadcast) return undefined;
      const before = { ...broadcast };
      const now = this.clock.now();
      const result = await change(broadcast, trx, now);

      broadcast.endedAt = broadcast.job ? undefined : (broadcast.endedAt ?? now);
      await this.broadcasts.save(trx, broadcast);
      if (broadcast.rest && !before.rest) await this.broadcasts.eraseRequest(trx, id);
      if (broadcast.job?.id !== before.job?.id) {
        await this.database.queue.remove(trx, jobsOf(before));
        await this.database.queue.add(trx, jobsOf(broadcast));
      }
      return result;
    });
  }
}

/** Each step has a new job id, which is what keeps a stale worker from repeating one. */
export function stepAt(broadcast: Broadcast, runAt: number, now: number): void {
  broadcast.job = { id: newId(now), runAt };
}

export function stop(broadcast: Broadcast, rest: Broadcast['rest']): void {
  broadcast.rest ??= rest;
  broadcast.job = broadcast.cursor = broadcast.waiting = undefined;
}

/** The broadcast's job. All have the same priority, so broadcasts take their steps in turn. */
export function jobsOf({ id, job }: Broadcast): Job[] {
  return job ? [{ ...job, queueName: BROADCAST_QUEUE, priority: 1, subject: id, bytes: 0 }] : [];
}

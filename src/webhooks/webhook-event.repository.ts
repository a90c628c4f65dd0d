import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import { firstIdAt } from '../storage/ids.js';
import type { Tables } from '../storage/tables.js';
import type { Transaction } from '../storage/transaction.js';

export type WebhookEvent = Tables['webhook_events'];
export type EventJob = Pick<WebhookEvent, 'id' | 'job_id' | 'run_at'>;

/** Stores the status events that WEBHOOK_URL has not yet accepted. */
@Injectable()
export class WebhookEventRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async add(trx: Transaction, events: WebhookEvent[]): Promise<void> {
    await this.database.insertAll(trx, 'webhook_events', events);
  }

  find(id: string): Promise<WebhookEvent | undefined> {
    return this.database.sql
      .selectFrom('webhook_events')
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst();
  }

  measure(): Promise<{ count: number; oldest: string | null }> {
    return this.database.sql
      .selectFrom('webhook_events')
      .select(({ fn }) => [fn.countAll<number>().as('count'), fn.min('id').as('oldest')])
      .executeTakeFirstOrThrow();
  }

  /** The job fields of up to `limit` events after this id, in order. */
  jobsAfter(after: string, limit: number): Promise<EventJob[]> {
    return this.database.sql
      .selectFrom('webhook_events')
      .select(['id', 'job_id', 'run_at'])
      .where('id', '>', after)
      .orderBy('id')
      .limit(limit)
      .execute();
  }

  recordRetries(trx: Transaction, events: (EventJob & { tries: number })[]): Promise<void> {
    return this.database.updateAll(trx, 'webhook_events', events);
  }

  remove(trx: Transaction, events: { id: string }[]): Promise<void> {
    return this.database.deleteAll(trx, 'webhook_events', events);
  }

  eraseReferences(trx: Transaction, notificationIds: string[]): Promise<void> {
    const rows = notificationIds.map((id) => ({ notification_id: id }));
    return this.database.deleteAll(trx, 'webhook_events', rows);
  }

  prune({ cutoff, limit, inBatches }: Sweep): Promise<void> {
    return inBatches(async (trx) => {
      const old = await trx.sql
        .selectFrom('webhook_events')
        .select('id')
        .where('id', '<', firstIdAt(cutoff))
        .limit(limit)
        .execute();
      await this.remove(trx, old);
      return old.length === limit;
    });
  }
}

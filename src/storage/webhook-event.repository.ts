import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from './database.js';
import type { Tables } from './tables.js';

export type WebhookEvent = Tables['webhook_events'];

/** Status events that the operator's endpoint has yet to take. */
@Injectable()
export class WebhookEventRepository {
  constructor(private readonly database: Database) {}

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

  countTries(trx: Transaction, events: { id: string; tries: number }[]): Promise<void> {
    return this.database.updateAll(trx, 'webhook_events', events);
  }

  remove(
    trx: Transaction,
    events: { id: string }[] | { notification_id: string }[],
  ): Promise<void> {
    return this.database.deleteAll(trx, 'webhook_events', events);
  }
}

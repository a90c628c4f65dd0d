import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { SandboxMessage } from '../channels/options.js';
import { Clock } from '../notification/clock.js';
import { LIMITS } from '../notification/limits.js';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import { firstIdAt, newId, notificationIdOf } from '../storage/ids.js';
import type { Transaction } from '../storage/transaction.js';

const SANDBOX_CAPACITY = 1000;

export interface CaughtMessage extends SandboxMessage {
  id: string;
  notificationId: string | null;
  createdAt: string;
}

/** Stores the newest messages that the sandbox caught, so that any replica can show them all. */
@Injectable()
export class SandboxRepository implements Cleaner, OnModuleInit {
  readonly keep: (message: SandboxMessage) => Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly cleanup: Cleanup,
  ) {
    this.keep = database.batched((trx, messages) => this.keepAll(trx, messages));
  }

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  /** Newest first. A page ends early once it is large. */
  async page(limit: number, cursor?: string) {
    const items: CaughtMessage[] = [];
    let bytes = 0;
    for await (const json of this.newest(cursor)) {
      const full = items.length === limit || bytes > LIMITS.pageBytes;
      if (full) return { items, nextCursor: items.at(-1)?.id ?? null };
      items.push(JSON.parse(json) as CaughtMessage);
      bytes += json.length;
    }
    return { items, nextCursor: null };
  }

  private async *newest(before: string | undefined): AsyncGenerator<string> {
    for (let cursor = before; ;) {
      let query = this.database.sql.selectFrom('sandbox_messages').select(['id', 'message']);
      if (cursor) query = query.where('id', '<', cursor);
      const rows = await query.orderBy('id', 'desc').limit(10).execute();
      if (rows.length === 0) return;
      for (const { message } of rows) yield message;
      cursor = rows.at(-1)?.id;
    }
  }

  async prune({ cutoff }: Sweep): Promise<void> {
    await this.database.write(({ sql }) =>
      sql.deleteFrom('sandbox_messages').where('id', '<', firstIdAt(cutoff)).execute(),
    );
  }

  async eraseSentContent(trx: Transaction, notificationIds: string[]): Promise<void> {
    await trx.sql
      .deleteFrom('sandbox_messages')
      .where(this.database.oneOf('notification_id', notificationIds))
      .execute();
  }

  private async keepAll(trx: Transaction, messages: SandboxMessage[]): Promise<void[]> {
    const now = this.clock.now();
    const rows = messages.map((message) => {
      const caught: CaughtMessage = {
        id: newId(now),
        notificationId: message.deliveryId && notificationIdOf(message.deliveryId),
        createdAt: new Date(now).toISOString(),
        ...message,
      };
      const { id, notificationId } = caught;
      return { id, notification_id: notificationId, message: JSON.stringify(caught) };
    });
    await this.database.insertAll(trx, 'sandbox_messages', rows);

    const newest = trx.sql.selectFrom('sandbox_messages').select('id').orderBy('id', 'desc');
    await trx.sql
      .deleteFrom('sandbox_messages')
      .where('id', '<=', newest.limit(1).offset(SANDBOX_CAPACITY))
      .execute();
    return [];
  }
}

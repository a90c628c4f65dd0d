import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import type { Transaction } from '../../storage/transaction.js';

/** Maps each group of similar requests to its open digest. The column `slot` names the group. */
@Injectable()
export class DigestRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  /** Locks the group, making it if need be, and resolves with its latest digest's id. */
  async lock(trx: Transaction, group: string): Promise<string | undefined> {
    const row = await trx.sql
      .insertInto('digests')
      .values({ slot: group, notification_id: '', closes_at: 0 })
      .onConflict((conflict) => conflict.column('slot').doUpdateSet({ slot: group }))
      .returning('notification_id')
      .executeTakeFirstOrThrow();
    return row.notification_id || undefined;
  }

  async point(trx: Transaction, group: string, digestId: string, closesAt: number): Promise<void> {
    await trx.sql
      .updateTable('digests')
      .set({ notification_id: digestId, closes_at: closesAt })
      .where('slot', '=', group)
      .execute();
  }

  /** A group's name is a hash of the user's id and addresses. */
  async eraseReferences(trx: Transaction, notificationIds: string[]): Promise<void> {
    await trx.sql
      .deleteFrom('digests')
      .where(this.database.oneOf('notification_id', notificationIds))
      .execute();
  }

  prune({ now, limit, inBatches }: Sweep): Promise<void> {
    return inBatches(async ({ sql }) => {
      // Waiting for a group that a request has locked could deadlock, so it is left for next time.
      const closed = sql.selectFrom('digests').select('slot').where('closes_at', '<', now);
      const { numDeletedRows } = await sql
        .deleteFrom('digests')
        .where(
          'slot',
          'in',
          closed.limit(limit).$if(this.database.shared, (query) => query.forUpdate().skipLocked()),
        )
        .where('closes_at', '<', now)
        .executeTakeFirst();
      return numDeletedRows > 0;
    });
  }
}

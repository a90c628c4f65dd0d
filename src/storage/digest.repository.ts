import { Injectable } from '@nestjs/common';
import type { Transaction } from './database.js';

/** Which digest is gathering in each slot: one slot for each user, key and template. */
@Injectable()
export class DigestRepository {
  /** Locks the slot, making it if need be, and resolves with its latest digest's id. */
  async lock(trx: Transaction, slot: string): Promise<string | undefined> {
    const row = await trx.sql
      .insertInto('digests')
      .values({ slot, notification_id: '', closes_at: 0 })
      .onConflict((conflict) => conflict.column('slot').doUpdateSet({ slot }))
      .returning('notification_id')
      .executeTakeFirstOrThrow();
    return row.notification_id || undefined;
  }

  async point(trx: Transaction, slot: string, digestId: string, closesAt: number): Promise<void> {
    await trx.sql
      .updateTable('digests')
      .set({ notification_id: digestId, closes_at: closesAt })
      .where('slot', '=', slot)
      .execute();
  }

  /** Removes some closed slots, and resolves with how many. */
  async prune(trx: Transaction, now: number, limit: number): Promise<number> {
    const closed = trx.sql.selectFrom('digests').select('slot').where('closes_at', '<', now);
    const result = await trx.sql
      .deleteFrom('digests')
      .where('slot', 'in', closed.limit(limit))
      .where('closes_at', '<', now)
      .executeTakeFirst();
    return Number(result.numDeletedRows);
  }
}

import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import type { Transaction } from '../../storage/transaction.js';

/**
 * How long a used token is kept. It is longer than any callback is valid, whatever RETENTION_DAYS
 * is.
 */
const TOKEN_LIFE_MS = 7 * 86_400_000;

/** The queries that receipts need, besides those on notifications. */
@Injectable()
export class ReceiptRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  /** The ids of the latest notifications with this tag, newest first. */
  async latestTagged(tag: string, limit: number): Promise<string[]> {
    const query = this.database.sql.selectFrom('tags').select('id').where('tag', '=', tag);
    return (await query.orderBy('id', 'desc').limit(limit).execute()).map(({ id }) => id);
  }

  /** Marks these single-use tokens as used, and returns those that were unused. */
  async spend(trx: Transaction, tokens: string[], now: number): Promise<Set<string>> {
    const rows = [...new Set(tokens)].sort().map((token) => ({ token, seen_at: now }));
    const fresh = await this.database.insertAll(trx, 'receipt_tokens', rows);
    return new Set(fresh.map(({ token }) => token));
  }

  prune({ now, limit, inBatches }: Sweep): Promise<void> {
    return inBatches(async (trx) => {
      const old = await trx.sql
        .selectFrom('receipt_tokens')
        .select('token')
        .where('seen_at', '<', now - TOKEN_LIFE_MS)
        .limit(limit)
        .execute();
      await this.database.deleteAll(trx, 'receipt_tokens', old);
      return old.length === limit;
    });
  }
}

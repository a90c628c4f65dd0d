import { createHash } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import type { Reader, Transaction } from '../../storage/transaction.js';

/** The sends counted for one recipient under one throttle key. */
export interface Usage {
  /** The longest window that was asked for, which is how long a time is remembered. */
  windowMs: number;
  /** The times of the sends, oldest first. */
  times: number[];
}

/** A counter's id, which is hashed so that it holds no address. One recipient's ids sort together. */
export function usageId(recipient: { userId: string } | { address: string }, key: string): string {
  return `${hash(recipient)}.${hash(key)}`;
}

@Injectable()
export class ThrottleRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  /** Locks these counters in a fixed order, and creates the missing ones. */
  async lock(trx: Transaction, ids: string[]): Promise<Map<string, Usage>> {
    const blanks = [...new Set(ids)]
      .sort()
      .map((id) => ({ id, window_ms: 0, expires_at: 0, times: '[]' }));
    const rows = [];
    // A statement takes only so many parameters.
    while (blanks.length > 0) {
      const upsert = trx.sql
        .insertInto('throttles')
        .values(blanks.splice(0, 1000))
        .onConflict((conflict) =>
          conflict.column('id').doUpdateSet((eb) => ({ times: eb.ref('throttles.times') })),
        );
      rows.push(...(await upsert.returningAll().execute()));
    }
    return usagesOf(rows);
  }

  async find({ sql }: Reader, ids: string[]): Promise<Map<string, Usage>> {
    const query = sql.selectFrom('throttles').selectAll().where(this.database.oneOf('id', ids));
    return usagesOf(await query.execute());
  }

  save(trx: Transaction, usages: Map<string, Usage>): Promise<void> {
    const rows = [...usages].map(([id, { windowMs, times }]) => ({
      id,
      window_ms: windowMs,
      expires_at: (times.at(-1) ?? 0) + windowMs,
      times: JSON.stringify(times),
    }));
    return this.database.updateAll(trx, 'throttles', rows);
  }

  async eraseUser({ sql }: Transaction, userId: string): Promise<boolean> {
    const recipient = hash({ userId });
    const { numDeletedRows } = await sql
      .deleteFrom('throttles')
      .where('id', '>', `${recipient}.`)
      .where('id', '<', `${recipient}/`)
      .executeTakeFirst();
    return numDeletedRows > 0;
  }

  prune({ now, limit, inBatches }: Sweep): Promise<void> {
    return inBatches(async ({ sql }) => {
      const expired = sql.selectFrom('throttles').select('id').where('expires_at', '<', now);
      const { numDeletedRows } = await sql
        .deleteFrom('throttles')
        .where('id', 'in', expired.limit(limit))
        .where('expires_at', '<', now)
        .executeTakeFirst();
      return numDeletedRows > 0;
    });
  }
}

function hash(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url').slice(0, 22);
}

function usagesOf(rows: { id: string; window_ms: number; times: string }[]): Map<string, Usage> {
  return new Map(
    rows.map(({ id, window_ms, times }) => [
      id,
      { windowMs: window_ms, times: JSON.parse(times) as number[] },
    ]),
  );
}

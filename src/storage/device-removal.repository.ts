import { hash } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Cleanup, type Cleaner, type Sweep } from './cleanup.js';
import { Database } from './database.js';
import { indexedAddress } from './tags.js';
import type { Reader, Transaction } from './transaction.js';

/**
 * Longer than a push can be scheduled ahead. Added to the retention period, during which a failed
 * push can still be retried.
 */
const LONGEST_WAIT_MS = 400 * 86_400_000;

/**
 * Records when each device (by hash) was last removed from a profile, for pushes still queued for
 * it.
 */
@Injectable()
export class DeviceRemovalRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async note(trx: Transaction, addresses: string[]): Promise<void> {
    if (addresses.length === 0) return;
    const time = { removed_at: this.clock.now() };
    await trx.sql
      .insertInto('device_removals')
      .values(addresses.map((address) => ({ hash: hashOf(address), ...time })))
      .onConflict((conflict) => conflict.column('hash').doUpdateSet(time))
      .execute();
  }

  /** The last removal time of each device, keyed by the address as passed in. */
  async times(addresses: string[], reader: Reader): Promise<Map<string | undefined, number>> {
    if (addresses.length === 0) return new Map();
    const originals = new Map(addresses.map((address) => [hashOf(address), address]));
    const rows = await reader.sql
      .selectFrom('device_removals')
      .selectAll()
      .where(this.database.oneOf('hash', [...originals.keys()]))
      .execute();
    return new Map(rows.map((row) => [originals.get(row.hash), row.removed_at]));
  }

  prune({ cutoff, limit, inBatches }: Sweep): Promise<void> {
    const before = cutoff - LONGEST_WAIT_MS;
    return inBatches(async ({ sql }) => {
      const old = sql.selectFrom('device_removals').select('hash').where('removed_at', '<', before);
      const { numDeletedRows } = await sql
        .deleteFrom('device_removals')
        .where('hash', 'in', old.limit(limit))
        .where('removed_at', '<', before)
        .executeTakeFirst();
      return numDeletedRows > 0;
    });
  }
}

function hashOf(address: string): string {
  return hash('sha256', indexedAddress(address), 'base64url');
}

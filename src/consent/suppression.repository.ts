import { Injectable, type OnModuleInit } from '@nestjs/common';
import { sql } from 'kysely';
import { Clock } from '../notification/clock.js';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import {
  fromRecord,
  isNonEmpty,
  toKey,
  toRow,
  withSuppression,
  type Source,
  type Suppression,
  type SuppressionKey,
} from '../storage/suppression.js';
import { indexedAddress } from '../storage/tags.js';
import type { Reader, Transaction } from '../storage/transaction.js';

export interface SuppressionFilter extends Partial<SuppressionKey> {
  after?: SuppressionKey;
  limit: number;
}

/** A row for each address, method and category, which holds a suppression from each source. */
@Injectable()
export class SuppressionRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async add(trx: Transaction, suppression: Suppression): Promise<void> {
    const row = toRow(suppression, [suppression]);
    // An update that changes nothing locks the row if it already exists.
    const { record } = await trx.sql
      .insertInto('suppressions')
      .values(row)
      .onConflict((conflict) =>
        conflict.columns(['address', 'method', 'category']).doUpdateSet({ method: row.method }),
      )
      .returning('record')
      .executeTakeFirstOrThrow();
    if (record === row.record) return;
    await this.rewrite(trx, suppression, withSuppression(this.inForce(record), suppression));
  }

  /** Removes these sources' suppressions under these keys, and keeps those of other sources. */
  async remove(trx: Transaction, keys: SuppressionKey[], sources: readonly Source[]) {
    if (keys.length === 0) return;
    const wanted = new Set(keys.map((key) => JSON.stringify(toKey(key))));
    const query = this.byAddress(
      trx,
      keys.map(({ address }) => address),
    );
    for (const { record } of await this.database.locking(query).execute()) {
      const held = this.inForce(record);
      if (!isNonEmpty(held) || !wanted.has(JSON.stringify(toKey(held[0])))) continue;
      const kept = held.filter(({ source }) => !sources.includes(source));
      if (kept.length < held.length) await this.rewrite(trx, held[0], kept);
    }
  }

  /** All suppressions of these addresses, for any method or category. */
  async findFor(addresses: string[], reader: Reader = this.database): Promise<Suppression[]> {
    if (addresses.length === 0) return [];
    const rows = await this.byAddress(reader, addresses).execute();
    return rows.flatMap(({ record }) => this.inForce(record));
  }

  async list({ method, address, category, after, limit }: SuppressionFilter) {
    const now = this.clock.now();
    let query = this.database.sql
      .selectFrom('suppressions')
      .select('record')
      .where((is) => is('expires_at', 'is', null).or('expires_at', '>', now));
    if (method) query = query.where('method', '=', method);
    if (address) query = query.where('address', '=', indexedAddress(address));
    if (category) query = query.where('category', '=', category);
    if (after) {
      const key = sql.join(Object.values(toKey(after)));
      query = query.where(sql<boolean>`(address, method, category) > (${key})`);
    }
    const ordered = query.orderBy('address').orderBy('method').orderBy('category');
    return (await ordered.limit(limit).execute())
      .map(({ record }) => fromRecord(record, now))
      .filter(isNonEmpty);
  }

  prune({ now, limit, inBatches }: Sweep): Promise<void> {
    return inBatches(async (trx) => {
      const query = trx.sql
        .selectFrom('suppressions')
        .select(['address', 'method', 'category'])
        .where('expires_at', '<=', now);
      const expired = await this.database.locking(query.limit(limit)).execute();
      await this.database.deleteAll(trx, 'suppressions', expired);
      return expired.length === limit;
    });
  }

  private async rewrite(trx: Transaction, key: SuppressionKey, held: Suppression[]) {
    if (held.length === 0) return this.database.deleteAll(trx, 'suppressions', [toKey(key)]);
    await trx.sql
      .updateTable('suppressions')
      .set(toRow(key, held))
      .where((is) => is.and(toKey(key)))
      .execute();
  }

  private inForce(record: string): Suppression[] {
    return fromRecord(record, this.clock.now());
  }

  private byAddress(reader: Reader, addresses: string[]) {
    return reader.sql
      .selectFrom('suppressions')
      .select('record')
      .where(this.database.oneOf('address', addresses.map(indexedAddress)));
  }
}

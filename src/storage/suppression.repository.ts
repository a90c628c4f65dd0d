import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import type { Reason } from '../notification/errors.js';
import { Database, type Reader, type Transaction } from './database.js';
import { indexedAddress } from './tags.js';

export interface SuppressionKey {
  method: string;
  address: string;
  /** Absent when it holds for everything, transactional messages too. */
  category?: string;
}

export interface Suppression extends SuppressionKey {
  reason: Reason;
  source: 'provider' | 'recipient' | 'operator';
  createdAt: number;
}

export interface SuppressionFilter extends Partial<SuppressionKey> {
  after?: SuppressionKey;
  limit: number;
}

@Injectable()
export class SuppressionRepository {
  constructor(private readonly database: Database) {}

  /** An address that is suppressed already keeps its first reason. */
  async add(trx: Transaction, suppressions: Suppression[]): Promise<void> {
    const rows = suppressions.map((entry) => ({ ...toKey(entry), record: JSON.stringify(entry) }));
    await this.database.insertAll(trx, 'suppressions', rows);
  }

  remove(trx: Transaction, keys: SuppressionKey[]): Promise<void> {
    return this.database.deleteAll(trx, 'suppressions', keys.map(toKey));
  }

  /** Whatever is held against these addresses, for any method or category. */
  async findFor(addresses: string[], reader: Reader = this.database): Promise<Suppression[]> {
    if (addresses.length === 0) return [];
    const rows = await reader.sql
      .selectFrom('suppressions')
      .select('record')
      .where(this.database.oneOf('address', addresses.map(indexedAddress)))
      .execute();
    return rows.map(fromRow);
  }

  async list({ method, address, category, after, limit }: SuppressionFilter) {
    let query = this.database.sql.selectFrom('suppressions').select('record');
    if (method) query = query.where('method', '=', method);
    if (address) query = query.where('address', '=', indexedAddress(address));
    if (category) query = query.where('category', '=', category);
    if (after) {
      const key = sql.join(Object.values(toKey(after)));
      query = query.where(sql<boolean>`(address, method, category) > (${key})`);
    }
    const ordered = query.orderBy('address').orderBy('method').orderBy('category');
    return (await ordered.limit(limit).execute()).map(fromRow);
  }
}

function toKey({ address, method, category = '' }: SuppressionKey) {
  return { address: indexedAddress(address), method, category };
}

function fromRow({ record }: { record: string }): Suppression {
  return JSON.parse(record) as Suppression;
}

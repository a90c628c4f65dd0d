import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import type { NotificationStatus } from '../notification/records.js';
import { CounterRepository } from '../storage/counter.repository.js';
import { Database } from '../storage/database.js';
import type { Reader, Transaction } from '../storage/transaction.js';

/** A counter: a status, or the notifications that are unfinished, retrying, or untried in a queue. */
export type CountName = NotificationStatus | 'unfinished' | 'retrying' | `untried:${string}`;
export type Counts = Partial<Record<CountName, number>>;

/** Counters of each broadcast's notifications, so that reading its progress needs no scan. */
@Injectable()
export class BroadcastCountRepository {
  constructor(
    private readonly database: Database,
    private readonly counters: CounterRepository,
  ) {}

  /** Adds to the counters. `changes` is by broadcast id. */
  async add(trx: Transaction, changes: Map<string, Counts>): Promise<void> {
    const { shard } = this.counters;
    const rows = [...changes]
      .flatMap(([id, counts]) =>
        Object.entries(counts).map(([name, count = 0]) => ({
          broadcast_id: id,
          name,
          shard,
          count,
        })),
      )
      .filter(({ count }) => count !== 0)
      // In a fixed order, so that concurrent writers cannot deadlock.
      .sort((a, b) => (a.broadcast_id + a.name < b.broadcast_id + b.name ? -1 : 1));
    if (rows.length === 0) return;
    await trx.sql
      .insertInto('broadcast_counts')
      .values(rows)
      .onConflict((conflict) =>
        conflict
          .columns(['broadcast_id', 'name', 'shard'])
          .doUpdateSet({ count: sql`broadcast_counts.count + excluded.count` }),
      )
      .execute();
  }

  async of(id: string, reader: Reader = this.database): Promise<Counts> {
    return (await this.ofAll([id], reader)).get(id) ?? {};
  }

  async ofAll(ids: string[], reader: Reader = this.database): Promise<Map<string, Counts>> {
    const rows = await reader.sql
      .selectFrom('broadcast_counts')
      .select(['broadcast_id as id', 'name', sql<number>`sum(count)`.as('count')])
      .where(this.database.oneOf('broadcast_id', ids))
      .groupBy(['broadcast_id', 'name'])
      .execute();
    const found = new Map<string, Counts>();
    for (const { id, name, count } of rows) found.set(id, { ...found.get(id), [name]: count });
    return found;
  }

  async remove({ sql }: Transaction, ids: string[]): Promise<void> {
    await sql
      .deleteFrom('broadcast_counts')
      .where(this.database.oneOf('broadcast_id', ids))
      .execute();
  }
}

import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { LIMITS } from '../notification/limits.js';
import { Database } from '../storage/database.js';
import { firstIdAt } from '../storage/ids.js';
import type { Tables } from '../storage/tables.js';
import type { Reader, Transaction } from '../storage/transaction.js';

export type InboxRow = Tables['inbox_items'];
export type Marks = Pick<InboxRow, 'id' | 'seen_at' | 'read_at' | 'archived_at'>;

/** The items with these ids, or the item `upTo` and all older ones. */
export type Selection = { ids: string[] } | { upTo: string };

export interface InboxFilter {
  archived?: boolean;
  unread?: boolean;
  /** Only items whose position is below this one. */
  before?: number;
  limit: number;
}

/**
 * A user's items are numbered in the order of their commits. A time would not do: another replica
 * may commit an earlier one later, behind an item that the user has marked "all read" up to.
 */
@Injectable()
export class InboxRepository {
  constructor(private readonly database: Database) {}

  /** Adds each item as its user's newest, and evicts the oldest from a full inbox. */
  async add(trx: Transaction, items: Omit<InboxRow, 'position'>[]): Promise<void> {
    // Sort by user so that all transactions lock in the same order and cannot deadlock.
    let waiting = items.toSorted(
      (a, b) => Number(a.user_id > b.user_id) - Number(a.user_id < b.user_id),
    );
    while (waiting.length > 0) {
      // If another transaction has taken a position, the insert waits for its commit and then skips
      // that row. The loop renumbers the skipped rows.
      const rows = await this.numbered(trx, waiting);
      const added = await this.database.insertAll(trx, 'inbox_items', rows);
      const evicted = added
        .map(({ user_id, position }) => ({ user_id, position: position - LIMITS.inboxItems }))
        .filter(({ position }) => position > 0);
      await this.database.deleteAll(trx, 'inbox_items', evicted);
      const ids = new Set(added.map(({ id }) => id));
      waiting = waiting.filter(({ id }) => !ids.has(id));
    }
  }

  /** Newest first. */
  list(userId: string, { archived, unread, before, limit }: InboxFilter): Promise<InboxRow[]> {
    let query = itemsOf(this.database, userId).where(
      'archived_at',
      archived ? 'is not' : 'is',
      null,
    );
    if (unread) query = query.where('read_at', 'is', null);
    if (before) query = query.where('position', '<', before);
    return query.selectAll().orderBy('position', 'desc').limit(limit).execute();
  }

  count(userId: string): Promise<{ unread: number; unseen: number }> {
    return itemsOf(this.database, userId)
      .where(sql<boolean>`read_at is null and archived_at is null`)
      .select([
        sql<number>`count(*)`.as('unread'),
        sql<number>`count(*) - count(seen_at)`.as('unseen'),
      ])
      .executeTakeFirstOrThrow();
  }

  async recipientsSince(time: number): Promise<string[]> {
    const rows = await this.database.sql
      .selectFrom('inbox_items')
      .select('user_id')
      .where('id', '>=', firstIdAt(time))
      .execute();
    return [...new Set(rows.map(({ user_id }) => user_id))];
  }

  /** An id that is not in this user's inbox selects nothing. */
  lock(trx: Transaction, userId: string, selection: Selection) {
    const items = itemsOf(trx, userId);
    const selected =
      'ids' in selection
        ? items.where(this.database.oneOf('id', selection.ids))
        : items.where('position', '<=', items.where('id', '=', selection.upTo).select('position'));
    const columns = ['id', 'delivery_id', 'seen_at', 'read_at', 'archived_at'] as const;
    return this.database.locking(selected.select(columns).orderBy('position')).execute();
  }

  saveMarks(trx: Transaction, marks: Marks[]): Promise<void> {
    return this.database.updateAll(trx, 'inbox_items', marks);
  }

  /** Resolves with whether there were any. */
  async removeAll(trx: Transaction, userId: string): Promise<boolean> {
    const { numDeletedRows } = await trx.sql
      .deleteFrom('inbox_items')
      .where('user_id', '=', userId)
      .executeTakeFirstOrThrow();
    return numDeletedRows > 0;
  }

  /** Removes up to `limit` items from before `cutoff`, and resolves with the user id of each. */
  async prune(trx: Transaction, cutoff: number, limit: number): Promise<string[]> {
    const oldest = await trx.sql
      .selectFrom('inbox_items')
      .select(['id', 'user_id'])
      .where('id', '<', firstIdAt(cutoff))
      .orderBy('id')
      .limit(limit)
      .execute();
    await this.database.deleteAll(
      trx,
      'inbox_items',
      oldest.map(({ id }) => ({ id })),
    );
    return oldest.map(({ user_id }) => user_id);
  }

  private async numbered(trx: Transaction, items: Omit<InboxRow, 'position'>[]) {
    const userIds = items.map(({ user_id }) => user_id);
    const newest = await trx.sql
      .selectFrom('inbox_items')
      .select(({ fn }) => ['user_id', fn.max('position').as('position')])
      .where(this.database.oneOf('user_id', userIds))
      .groupBy('user_id')
      .execute();
    const positions = new Map(newest.map(({ user_id, position }) => [user_id, position]));
    return items.map((item): InboxRow => {
      const position = (positions.get(item.user_id) ?? 0) + 1;
      positions.set(item.user_id, position);
      return { ...item, position };
    });
  }
}

function itemsOf({ sql }: Reader, userId: string) {
  return sql.selectFrom('inbox_items').where('user_id', '=', userId);
}

import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { SelectQueryBuilder } from 'kysely';
import type { Notification, NotificationStatus } from '../notification/records.js';
import { Database } from './database.js';
import { firstIdAt } from './ids.js';
import { NotificationRepository } from './notification.repository.js';
import type { Tables } from './tables.js';
import { filterTags, type TagFilter } from './tags.js';
import type { Transaction } from './transaction.js';

const MAX_STEP = 2000;

export interface NotificationFilter extends TagFilter {
  status?: NotificationStatus;
  since?: number;
  until?: number;
  /** Return only notifications older than this id. */
  cursor?: string;
  limit: number;
}

/** A query for the ids that meet one condition, backed by an index in id order. */
type Index = SelectQueryBuilder<Tables, 'notifications' | 'tags', { id: string }>;

/** The ids read from an index in one step. */
interface IndexPage {
  index: Index;
  ids: string[];
  /** The oldest id read, or '' if the index is exhausted. */
  stoppedAt: string;
}

/** Finds notifications, newest first, by walking indexes in steps too short to hold up other work. */
@Injectable()
export class NotificationSearch {
  constructor(
    private readonly database: Database,
    private readonly notifications: NotificationRepository,
  ) {}

  async page(filter: NotificationFilter): Promise<{ items: Notification[]; nextCursor?: string }> {
    const matches = await this.idsMatching(filter, filter.limit + 1);
    const ids = await this.notifications.firstThatFit(matches.slice(0, filter.limit));
    const items = (await this.notifications.findAll(ids))
      // The status may have changed since the id was found.
      .filter(({ status }) => !filter.status || status === filter.status)
      .sort((a, b) => (a.id < b.id ? 1 : -1));
    const nextCursor = matches.length > ids.length ? ids.at(-1) : undefined;
    // Callers treat an empty page as the end of the results, so keep searching.
    if (items.length === 0 && nextCursor) return this.page({ ...filter, cursor: nextCursor });
    return { items, nextCursor };
  }

  /**
   * Scans one step back along the filter's first tag and returns up to `limit` unfinished matches,
   * possibly none. `cursor` is undefined once the scan is complete.
   */
  async unfinished(trx: Transaction, filter: TagFilter, before: string | undefined, limit: number) {
    const from = (table: 'notifications' | 'tags'): Index => trx.sql.selectFrom(table).select('id');
    const [lead, ...others] = filterTags(filter).map((tag) => from('tags').where('tag', '=', tag));
    const seen = lead
      ? await this.database.inIndexOrder(trx, () => newestIn(lead, { before }, MAX_STEP))
      : [];
    let ids = seen;
    for (const index of [...others, from('notifications').where('finished_at', 'is', null)]) {
      ids = [...(await this.database.among(trx, index, 'id', ids))];
    }
    const taken = await this.notifications.firstThatFit(ids.sort().reverse().slice(0, limit), trx);
    return {
      items: await this.notifications.findAll(taken, trx),
      cursor: taken.length < ids.length ? taken.at(-1) : seen[MAX_STEP - 1],
    };
  }

  /** Returns at least `wanted` matching ids, or all of them if there are fewer. */
  private async idsMatching(filter: NotificationFilter, wanted: number): Promise<string[]> {
    const indexes = this.indexesFor(filter);
    const matches: string[] = [];
    const from = filter.since === undefined ? undefined : firstIdAt(filter.since);
    let before = upperBoundOf(filter);
    for (let step = wanted; ; step = Math.min(step * 4, MAX_STEP)) {
      const pages: IndexPage[] = [];
      for (const index of indexes) {
        const ids = await newestIn(index, { from, before }, step);
        pages.push({ index, ids, stoppedAt: ids[step - 1] ?? '' });
      }
      // The sparsest index leads, since it gets furthest into the past.
      const [lead, ...others] = pages.sort((a, b) => (a.stoppedAt < b.stoppedAt ? -1 : 1));
      let ids = lead?.ids ?? [];
      for (const other of others) ids = await this.alsoIn(other, ids);
      matches.push(...ids);
      before = lead?.stoppedAt;
      if (matches.length >= wanted || !before) return matches;
      await setImmediate();
    }
  }

  private async alsoIn(
    { index, ids: seen, stoppedAt }: IndexPage,
    ids: string[],
  ): Promise<string[]> {
    const unseen = ids.filter((id) => id < stoppedAt);
    const found =
      unseen.length > 0 ? await idsIn(index.where(this.database.oneOf('id', unseen))) : [];
    const inIndex = new Set([...seen, ...found]);
    return ids.filter((id) => inIndex.has(id));
  }

  private indexesFor(filter: NotificationFilter): Index[] {
    const from = (table: 'notifications' | 'tags'): Index =>
      this.database.sql.selectFrom(table).select('id');
    const indexes = filterTags(filter).map((tag) => from('tags').where('tag', '=', tag));
    if (filter.status) indexes.push(from('notifications').where('status', '=', filter.status));
    return indexes.length > 0 ? indexes : [from('notifications')];
  }
}

/** Ids sort by time, so one upper bound serves both `until` and the cursor. */
function upperBoundOf({ until, cursor }: NotificationFilter): string | undefined {
  if (until === undefined) return cursor;
  const end = firstIdAt(until);
  return cursor && cursor < end ? cursor : end;
}

function newestIn(index: Index, range: { from?: string; before?: string }, count: number) {
  if (range.before) index = index.where('id', '<', range.before);
  if (range.from) index = index.where('id', '>=', range.from);
  return idsIn(index.orderBy('id', 'desc').limit(count));
}

async function idsIn(index: Index): Promise<string[]> {
  return (await index.execute()).map(({ id }) => id);
}

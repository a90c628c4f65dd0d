import { Injectable } from '@nestjs/common';
import { Clock, iso } from '../notification/clock.js';
import { NotificationWriter } from '../outbox/notification-writer.js';
import { acknowledge } from '../outbox/rules/receipt-rules.js';
import { Database } from '../storage/database.js';
import { notificationIdOf } from '../storage/ids.js';
import type { Transaction } from '../storage/transaction.js';
import { InboxChanges } from './inbox-changes.js';
import {
  InboxRepository,
  type InboxFilter,
  type InboxRow,
  type Marks,
  type Selection,
} from './inbox.repository.js';
import type { InboxCounts, InboxItem, InboxPage } from './inbox.schema.js';
import type { ItemContent } from './item-content.js';

/** The columns that each mark sets. Every mark also sets `seen_at`. */
const MARKS = {
  seen: () => ({}),
  read: (item, now) => ({ read_at: item.read_at ?? now }),
  unread: () => ({ read_at: null }),
  archive: (item, now) => ({ archived_at: item.archived_at ?? now }),
} satisfies Record<string, (item: Marks, now: number) => Partial<Marks>>;

export type Mark = keyof typeof MARKS;

/** Lists and marks a user's inbox items. */
@Injectable()
export class InboxService {
  constructor(
    private readonly database: Database,
    private readonly items: InboxRepository,
    private readonly writer: NotificationWriter,
    private readonly changes: InboxChanges,
    private readonly clock: Clock,
  ) {}

  async page(userId: string, { limit, ...filter }: InboxFilter): Promise<InboxPage> {
    const rows = await this.items.list(userId, { ...filter, limit: limit + 1 });
    return {
      items: rows.slice(0, limit).map(itemView),
      nextCursor: rows.length > limit ? String(rows[limit - 1]?.position) : null,
      ...(await this.items.count(userId)),
    };
  }

  /** Marks items, confirms their deliveries and stops their fallbacks, all in one transaction. */
  async mark(userId: string, mark: Mark, selection: Selection): Promise<InboxCounts> {
    await this.database.write(async (trx) => {
      const now = this.clock.now();
      const changed: Marks[] = [];
      const newlySeen: string[] = [];
      for (const { delivery_id, ...before } of await this.items.lock(trx, userId, selection)) {
        const after = { ...before, seen_at: before.seen_at ?? now, ...MARKS[mark](before, now) };
        if (JSON.stringify(after) !== JSON.stringify(before)) changed.push(after);
        if (before.seen_at === null && delivery_id) newlySeen.push(delivery_id);
      }
      if (changed.length === 0) return;
      await this.items.saveMarks(trx, changed);
      await this.acknowledgeAll(trx, newlySeen);
      this.changes.announce(trx, [userId]);
    });
    return this.items.count(userId);
  }

  private acknowledgeAll(trx: Transaction, deliveryIds: string[]): Promise<void> {
    return this.writer.update(trx, deliveryIds.map(notificationIdOf), (found, now) => {
      for (const id of deliveryIds) {
        // An item can outlive the record of its notification.
        const notification = found.get(notificationIdOf(id));
        if (notification) acknowledge(notification, id, now);
      }
    });
  }
}

function itemView(row: InboxRow): InboxItem {
  const content = JSON.parse(row.content) as ItemContent;
  const { title, body, bodyHtml, url, imageUrl, actions, data, category } = content;
  const timeOrNull = (time: number | null) => (time === null ? null : iso(time));
  return {
    id: row.id,
    title: title ?? null,
    body: body ?? null,
    bodyHtml,
    url: url ?? null,
    imageUrl,
    actions,
    data: data ?? null,
    category: category ?? null,
    createdAt: iso(row.created_at),
    seenAt: timeOrNull(row.seen_at),
    readAt: timeOrNull(row.read_at),
    archivedAt: timeOrNull(row.archived_at),
  };
}

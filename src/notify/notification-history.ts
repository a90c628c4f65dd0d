import { Injectable } from '@nestjs/common';
import type { Notification } from '../notification/records.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { DigestRenderer } from '../outbox/digests/digest-renderer.js';
import { notificationView } from '../outbox/views.js';
import type { NotificationView } from '../outbox/views.schema.js';
import { NotificationSearch } from '../storage/notification-search.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import type { NotificationPage } from './notifications.schema.js';
import { Summaries } from './summaries.js';

/** Reads notifications for the API. */
@Injectable()
export class NotificationHistory {
  constructor(
    private readonly notifications: NotificationRepository,
    private readonly search: NotificationSearch,
    private readonly summaries: Summaries,
    private readonly digests: DigestRenderer,
    private readonly strategies: StrategyRegistry,
  ) {}

  async find(id: string): Promise<Notification | undefined> {
    return (await this.notifications.findAll([id]))[0];
  }

  async page(filter: Parameters<NotificationSearch['page']>[0]): Promise<NotificationPage> {
    const { method } = filter;
    if (method) await this.checkMethod(method);
    const to = filter.to && (await this.strategies.storedAddress(filter.to, method));
    const { items, nextCursor = null } = await this.search.page({ ...filter, to });
    const summaries = await this.summaries.of(items);
    return {
      items: items.map((each, at) => ({ ...notificationView(each), summary: summaries[at] })),
      nextCursor,
    };
  }

  /** The view with its content. An open digest shows what it would send now. */
  async detailsOf(notification: Notification): Promise<NotificationView> {
    const { id } = notification;
    const content =
      (await this.digests.draft(notification)) ?? (await this.notifications.contents([id])).get(id);
    const [summary] = await this.summaries.of([notification]);
    return { ...notificationView(notification, content), summary };
  }

  /** Refuses an unknown method, unless a plugin that has been removed left notifications under it. */
  private async checkMethod(method: string): Promise<void> {
    if (this.strategies.all.has(method)) return;
    const { items } = await this.search.page({ method, limit: 1 });
    if (items.length === 0) this.strategies.named(method);
  }
}

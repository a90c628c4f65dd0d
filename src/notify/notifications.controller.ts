import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import type { z } from 'zod';
import { canceledSchema } from '../broadcasts/broadcast.schema.js';
import { Cancellation } from '../broadcasts/cancellation.js';
import { NotificationService } from '../notification/notification.service.js';
import { CancelAndRetry } from '../outbox/cancel-and-retry.js';
import { DigestRenderer } from '../outbox/digests/digest-renderer.js';
import { notificationView } from '../outbox/views.js';
import { notificationSchema, type NotificationView } from '../outbox/views.schema.js';
import { NotificationSearch } from '../storage/notification-search.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import type { Notification } from '../notification/records.js';
import { confinedTo, CurrentCaller, maySee, type Caller } from '../http/auth/caller.js';
import { Endpoint } from '../http/endpoint.js';
import { Problem } from '../http/problem.js';
import {
  cancelByKeySchema,
  DEFAULT_PAGE_SIZE,
  idSchema,
  notificationQuerySchema,
  retryQuerySchema,
} from '../http/requests.schema.js';
import { notificationPageSchema, type NotificationPage } from '../http/responses.schema.js';
import { storedAddress } from '../http/stored-address.js';
import { Summaries } from './summaries.js';

const NOT_FOUND = { 404: 'There is none, or it belongs to another service' };

@Controller('notifications')
export class NotificationsController {
  constructor(
    private readonly notifications: NotificationRepository,
    private readonly cancelAndRetry: CancelAndRetry,
    private readonly cancellation: Cancellation,
    private readonly search: NotificationSearch,
    private readonly summaries: Summaries,
    private readonly digests: DigestRenderer,
    private readonly context: NotificationService,
  ) {}

  @Get()
  @Endpoint({
    access: 'sender',
    summary: 'List notifications, newest first',
    returns: notificationPageSchema,
  })
  async listNotifications(
    @Query({ schema: notificationQuerySchema }) query: z.output<typeof notificationQuerySchema>,
    @CurrentCaller() caller: Caller,
  ): Promise<NotificationPage> {
    const { limit = DEFAULT_PAGE_SIZE, to, method, service } = query;
    if (method) await this.checkMethod(method);
    if (service && !maySee(caller, { owner: service })) return { items: [], nextCursor: null };
    const { items, nextCursor = null } = await this.search.page({
      ...query,
      to: to && (await storedAddress(this.context, to, method)),
      owner: confinedTo(caller) ?? service,
      metadata: metadataIn(query),
      metadataValue: query.metadata,
      limit,
    });
    const summaries = await this.summaries.of(items);
    return {
      items: items.map((each, at) => ({ ...notificationView(each), summary: summaries[at] })),
      nextCursor,
    };
  }

  @Get(':id')
  @Endpoint({
    access: 'sender',
    summary: 'Get a notification, with every attempt and its reason',
    returns: notificationSchema,
    problems: NOT_FOUND,
  })
  async getNotification(
    @Param('id', { schema: idSchema }) id: string,
    @CurrentCaller() caller: Caller,
  ): Promise<NotificationView> {
    const notification = await this.visible(id, caller);
    const content =
      (await this.digests.draft(notification)) ?? (await this.notifications.contents([id])).get(id);
    const [summary] = await this.summaries.of([notification]);
    return { ...notificationView(notification, content), summary };
  }

  @Post('cancel')
  @Endpoint({
    access: 'sender',
    summary: "Cancel what has not left, of the caller's own notifications with this cancelKey",
    returns: canceledSchema,
  })
  async cancelByKey(
    @Body({ schema: cancelByKeySchema }) { cancelKey, userId }: z.output<typeof cancelByKeySchema>,
    @CurrentCaller() caller: Caller,
  ): Promise<z.output<typeof canceledSchema>> {
    return { canceled: await this.cancellation.cancelByKey(caller.name, cancelKey, userId) };
  }

  @Post(':id/cancel')
  @Endpoint({
    access: 'sender',
    summary: 'Cancel what has not left',
    returns: notificationSchema,
    problems: { ...NOT_FOUND, 409: 'Nothing is left to cancel' },
  })
  async cancelNotification(
    @Param('id', { schema: idSchema }) id: string,
    @CurrentCaller() caller: Caller,
  ): Promise<NotificationView> {
    await this.cancelAndRetry.cancel(await this.visible(id, caller));
    return notificationView(await this.visible(id, caller));
  }

  @Post(':id/retry')
  @Endpoint({
    access: 'sender',
    summary: 'Send again only what failed',
    status: 202,
    returns: notificationSchema,
    problems: { ...NOT_FOUND, 409: 'Nothing failed, or it has expired or been erased' },
  })
  async retryNotification(
    @Param('id', { schema: idSchema }) id: string,
    @Query({ schema: retryQuerySchema }) { deliveryId }: z.output<typeof retryQuerySchema>,
    @CurrentCaller() caller: Caller,
  ): Promise<NotificationView> {
    await this.cancelAndRetry.retry(await this.visible(id, caller), deliveryId);
    return notificationView(await this.visible(id, caller));
  }

  /** A plugin that has been taken out may have left work behind. Any other name is a slip. */
  private async checkMethod(method: string): Promise<void> {
    if (this.context.strategies.has(method)) return;
    const { items } = await this.search.page({ method, limit: 1 });
    if (items.length === 0) this.context.named(method);
  }

  /** Another service's notification looks the same as none at all. */
  private async visible(id: string, caller: Caller): Promise<Notification> {
    const [found] = await this.notifications.findAll([id]);
    if (found && maySee(caller, found)) return found;
    throw Problem.notFound('notification');
  }
}

function metadataIn(query: Record<string, unknown>): Record<string, string> {
  const entries = Object.entries(query).flatMap(([name, value]) => {
    const key = /^metadata\.(.+)$/s.exec(name)?.[1];
    return key && value ? [[key.trim(), value]] : [];
  });
  return Object.fromEntries(entries) as Record<string, string>;
}

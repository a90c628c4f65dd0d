import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import type { z } from 'zod';
import { canceledSchema } from '../broadcasts/broadcast.schema.js';
import { Cancellation } from '../broadcasts/cancellation.js';
import { confinedTo, CurrentCaller, maySee, type Caller } from '../http/auth/caller.js';
import { Endpoint } from '../http/endpoint.js';
import { Problem } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE, idSchema } from '../http/query.schema.js';
import type { Notification } from '../notification/records.js';
import { CancelAndRetry } from '../outbox/cancel-and-retry.js';
import { notificationView } from '../outbox/views.js';
import { notificationSchema, type NotificationView } from '../outbox/views.schema.js';
import { NotificationHistory } from './notification-history.js';
import {
  cancelByKeySchema,
  notificationPageSchema,
  notificationQuerySchema,
  retryQuerySchema,
  type NotificationPage,
} from './notifications.schema.js';

const NOT_FOUND = { 404: 'There is none, or it belongs to another service' };

@Controller('notifications')
export class NotificationsController {
  constructor(
    private readonly history: NotificationHistory,
    private readonly cancelAndRetry: CancelAndRetry,
    private readonly cancellation: Cancellation,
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
    const { limit = DEFAULT_PAGE_SIZE, service } = query;
    if (service && !maySee(caller, { owner: service })) return { items: [], nextCursor: null };
    return this.history.page({
      ...query,
      owner: confinedTo(caller) ?? service,
      metadata: metadataIn(query),
      metadataValue: query.metadata,
      limit,
    });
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
    return this.history.detailsOf(await this.visible(id, caller));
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

  /** Another service's notification looks the same as none at all. */
  private async visible(id: string, caller: Caller): Promise<Notification> {
    const found = await this.history.find(id);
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

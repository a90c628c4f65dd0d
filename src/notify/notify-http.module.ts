import { Module } from '@nestjs/common';
import { BroadcastsModule } from '../broadcasts/broadcasts.module.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { NotificationHistory } from './notification-history.js';
import { NotificationsController } from './notifications.controller.js';
import { NotifyController } from './notify.controller.js';
import { StrategiesController } from './strategies.controller.js';
import { Summaries } from './summaries.js';

@Module({
  imports: [BroadcastsModule, OutboxModule, StorageModule],
  providers: [NotificationHistory, Summaries],
  controllers: [NotifyController, NotificationsController, StrategiesController],
})
export class NotifyHttpModule {}

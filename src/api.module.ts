import { Module } from '@nestjs/common';
import { BouncesModule } from './bounces/bounces.module.js';
import { BroadcastsModule } from './broadcasts/broadcasts.module.js';
import { InboxModule } from './inbox/inbox.module.js';
import { OutboxModule } from './outbox/outbox.module.js';
import { TelemetryModule } from './telemetry/telemetry.module.js';
import { TemplatesModule } from './templates/templates.module.js';
import { ConsentModule } from './consent/consent.module.js';
import { UsersModule } from './users/users.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';
import { BouncesController } from './bounces/bounces.controller.js';
import { BroadcastsController } from './broadcasts/broadcasts.controller.js';
import { CategoriesController } from './consent/categories.controller.js';
import { ImportsController } from './users/imports.controller.js';
import { KeysController } from './http/auth/keys.controller.js';
import { NotificationsController } from './notify/notifications.controller.js';
import { NotifyController } from './notify/notify.controller.js';
import { PreferencesController } from './consent/preferences.controller.js';
import { ReceiptsController } from './outbox/receipts/receipts.controller.js';
import { SandboxController } from './sandbox/sandbox.controller.js';
import { StatsController } from './telemetry/stats.controller.js';
import { StrategiesController } from './notify/strategies.controller.js';
import { SuppressionsController } from './consent/suppressions.controller.js';
import { TemplatesController } from './templates/templates.controller.js';
import { TopicsController } from './broadcasts/topics.controller.js';
import { UnsubscribeController } from './consent/unsubscribe.controller.js';
import { UsersController } from './users/users.controller.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';
import { EventStreams } from './inbox/event-streams.js';
import { InboxPreferencesController } from './inbox/inbox-preferences.controller.js';
import { InboxTokenController } from './inbox/inbox-token.controller.js';
import { InboxController } from './inbox/inbox.controller.js';
import { Summaries } from './notify/summaries.js';

@Module({
  imports: [
    BouncesModule,
    BroadcastsModule,
    ConsentModule,
    InboxModule,
    OutboxModule,
    TelemetryModule,
    TemplatesModule,
    UsersModule,
    WebhooksModule,
  ],
  providers: [EventStreams, Summaries],
  controllers: [
    NotifyController,
    NotificationsController,
    StrategiesController,
    TemplatesController,
    UsersController,
    InboxTokenController,
    InboxController,
    InboxPreferencesController,
    TopicsController,
    BroadcastsController,
    CategoriesController,
    SuppressionsController,
    ImportsController,
    SandboxController,
    StatsController,
    WebhooksController,
    KeysController,
    ReceiptsController,
    BouncesController,
    UnsubscribeController,
    PreferencesController,
  ],
})
export class ApiModule {}

import { Module } from '@nestjs/common';
import { BouncesModule } from '../bounces/bounces.module.js';
import { BroadcastsModule } from '../broadcasts/broadcasts.module.js';
import { InboxModule } from '../inbox/inbox.module.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { ConsentModule } from '../consent/consent.module.js';
import { UsersModule } from '../users/users.module.js';
import { WebhooksModule } from '../webhooks/webhooks.module.js';
import { BouncesController } from './controllers/bounces.controller.js';
import { BroadcastsController } from './controllers/broadcasts.controller.js';
import { CategoriesController } from './controllers/categories.controller.js';
import { ImportsController } from './controllers/imports.controller.js';
import { KeysController } from './controllers/keys.controller.js';
import { NotificationsController } from './controllers/notifications.controller.js';
import { NotifyController } from './controllers/notify.controller.js';
import { PreferencesController } from './controllers/preferences.controller.js';
import { ReceiptsController } from './controllers/receipts.controller.js';
import { SandboxController } from './controllers/sandbox.controller.js';
import { StatsController } from './controllers/stats.controller.js';
import { StrategiesController } from './controllers/strategies.controller.js';
import { SuppressionsController } from './controllers/suppressions.controller.js';
import { TemplatesController } from './controllers/templates.controller.js';
import { TopicsController } from './controllers/topics.controller.js';
import { UnsubscribeController } from './controllers/unsubscribe.controller.js';
import { UsersController } from './controllers/users.controller.js';
import { WebhooksController } from './controllers/webhooks.controller.js';
import { EventStreams } from './inbox/event-streams.js';
import { InboxPreferencesController } from './inbox/inbox-preferences.controller.js';
import { InboxTokenController } from './inbox/inbox-token.controller.js';
import { InboxController } from './inbox/inbox.controller.js';
import { Summaries } from './summaries.js';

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

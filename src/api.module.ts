import { Module } from '@nestjs/common';
import { BouncesHttpModule } from './bounces/bounces-http.module.js';
import { BroadcastsHttpModule } from './broadcasts/broadcasts-http.module.js';
import { ConsentHttpModule } from './consent/consent-http.module.js';
import { KeysController } from './http/auth/keys.controller.js';
import { InboxHttpModule } from './inbox/inbox-http.module.js';
import { NotifyHttpModule } from './notify/notify-http.module.js';
import { ReceiptsHttpModule } from './outbox/receipts/receipts-http.module.js';
import { SandboxHttpModule } from './sandbox/sandbox-http.module.js';
import { StatsHttpModule } from './telemetry/stats-http.module.js';
import { TemplatesHttpModule } from './templates/templates-http.module.js';
import { UsersHttpModule } from './users/users-http.module.js';
import { WebhooksHttpModule } from './webhooks/webhooks-http.module.js';

/** The routes of every feature. A process with `ROLE=worker` leaves this out. */
@Module({
  imports: [
    NotifyHttpModule,
    TemplatesHttpModule,
    UsersHttpModule,
    InboxHttpModule,
    BroadcastsHttpModule,
    ConsentHttpModule,
    SandboxHttpModule,
    StatsHttpModule,
    WebhooksHttpModule,
    ReceiptsHttpModule,
    BouncesHttpModule,
  ],
  controllers: [KeysController],
})
export class ApiModule {}

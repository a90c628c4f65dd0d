import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { EventBacklog } from './event-backlog.js';
import { ReceiverHealth } from './receiver-health.js';
import { StatusWebhooks } from './status-webhooks.js';

@Module({
  imports: [OutboxModule],
  providers: [EventBacklog, ReceiverHealth, StatusWebhooks],
  exports: [EventBacklog, ReceiverHealth],
})
export class WebhooksModule {}

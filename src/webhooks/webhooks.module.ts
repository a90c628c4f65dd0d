import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StatusWebhooks } from './status-webhooks.js';

@Module({ imports: [OutboxModule], providers: [StatusWebhooks] })
export class WebhooksModule {}

import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { EventBacklog } from './event-backlog.js';
import { EventQueue } from './event-queue.js';
import { EventWriter } from './event-writer.js';
import { ReceiverHealth } from './receiver-health.js';
import { WebhookEventRepository } from './webhook-event.repository.js';
import { WebhookWorker } from './webhook.worker.js';

@Module({
  imports: [StorageModule, OutboxModule],
  providers: [
    WebhookEventRepository,
    EventBacklog,
    EventQueue,
    EventWriter,
    ReceiverHealth,
    WebhookWorker,
  ],
  exports: [EventBacklog, ReceiverHealth],
})
export class WebhooksModule {}

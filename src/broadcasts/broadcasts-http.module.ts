import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { BroadcastsController } from './broadcasts.controller.js';
import { BroadcastsModule } from './broadcasts.module.js';
import { TopicsController } from './topics.controller.js';

@Module({
  imports: [BroadcastsModule, OutboxModule],
  controllers: [TopicsController, BroadcastsController],
})
export class BroadcastsHttpModule {}

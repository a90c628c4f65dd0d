import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { UsersModule } from '../users/users.module.js';
import { BroadcastCleaner } from './broadcast-cleaner.js';
import { BroadcastCountRepository } from './broadcast-count.repository.js';
import { BroadcastCounters } from './broadcast-counters.js';
import { BroadcastWriter } from './broadcast-writer.js';
import { BroadcastRepository } from './broadcast.repository.js';
import { BroadcastService } from './broadcast.service.js';
import { BroadcastWorker } from './broadcast.worker.js';
import { Cancellation } from './cancellation.js';
import { FanOut } from './fan-out.js';
import { MemberPlanner } from './member-planner.js';
import { TopicRepository } from './topic.repository.js';
import { TopicService } from './topic.service.js';

const EXPORTED = [BroadcastService, Cancellation, TopicService];

@Module({
  imports: [StorageModule, OutboxModule, TemplatesModule, UsersModule],
  providers: [
    BroadcastCountRepository,
    BroadcastRepository,
    TopicRepository,
    ...EXPORTED,
    BroadcastCleaner,
    BroadcastWriter,
    BroadcastWorker,
    FanOut,
    MemberPlanner,
    BroadcastCounters,
  ],
  exports: EXPORTED,
})
export class BroadcastsModule {}

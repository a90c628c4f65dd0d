import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { UsersModule } from '../users/users.module.js';
import { BroadcastCleaner } from './broadcast-cleaner.js';
import { BroadcastWriter } from './broadcast-writer.js';
import { BroadcastService } from './broadcast.service.js';
import { BroadcastWorker } from './broadcast.worker.js';
import { Cancellation } from './cancellation.js';
import { FanOut } from './fan-out.js';
import { MemberPlanner } from './member-planner.js';
import { BroadcastCounters } from './broadcast-counters.js';

const EXPORTED = [BroadcastService, Cancellation];

@Module({
  imports: [OutboxModule, TemplatesModule, UsersModule],
  providers: [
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

import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { TemplatesModule } from '../templates/templates.module.js';
import { UsersModule } from '../users/users.module.js';
import { BroadcastCleaner } from './broadcast-cleaner.js';
import { BroadcastLedger } from './broadcast-ledger.js';
import { BroadcastService } from './broadcast.service.js';
import { BroadcastWorker } from './broadcast.worker.js';
import { Cancellation } from './cancellation.js';
import { Expansion } from './expansion.js';
import { MemberPlanner } from './member-planner.js';
import { Tally } from './tally.js';

const EXPORTED = [BroadcastService, Cancellation];

@Module({
  imports: [OutboxModule, TemplatesModule, UsersModule],
  providers: [
    ...EXPORTED,
    BroadcastCleaner,
    BroadcastLedger,
    BroadcastWorker,
    Expansion,
    MemberPlanner,
    Tally,
  ],
  exports: EXPORTED,
})
export class BroadcastsModule {}

import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { Bounces } from './bounces.js';
import { MailboxReader } from './mailbox-reader.js';
import { ReaderLease } from './reader-lease.js';

@Module({
  imports: [StorageModule, OutboxModule],
  providers: [Bounces, MailboxReader, ReaderLease],
  exports: [Bounces],
})
export class BouncesModule {}

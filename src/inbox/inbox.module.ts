import { Module } from '@nestjs/common';
import { ConsentModule } from '../consent/consent.module.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StorageModule } from '../storage/storage.module.js';
import { InboxChanges } from './inbox-changes.js';
import { InboxCleaner } from './inbox-cleaner.js';
import { InboxPreferenceService } from './inbox-preferences.js';
import { InboxTokens } from './inbox-tokens.js';
import { InboxRepository } from './inbox.repository.js';
import { InboxService } from './inbox.service.js';
import { InboxNotificationStrategy } from './inbox.strategy.js';

/** The sending side. The context is built from it, so it cannot import the outbox, which needs that. */
@Module({
  imports: [StorageModule],
  providers: [InboxRepository, InboxChanges, InboxCleaner, InboxNotificationStrategy],
  exports: [InboxRepository, InboxChanges, InboxNotificationStrategy],
})
export class InboxChannelModule {}

/** The reading side. */
@Module({
  imports: [StorageModule, InboxChannelModule, OutboxModule, ConsentModule],
  providers: [InboxPreferenceService, InboxService, InboxTokens],
  exports: [InboxChannelModule, InboxPreferenceService, InboxService, InboxTokens],
})
export class InboxModule {}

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

/**
 * Provides the inbox strategy. `NotificationService` is built from it and the outbox needs that
 * service, so this module cannot import the outbox.
 */
@Module({
  imports: [StorageModule],
  providers: [InboxRepository, InboxChanges, InboxCleaner, InboxNotificationStrategy],
  exports: [InboxRepository, InboxChanges, InboxNotificationStrategy],
})
export class InboxChannelModule {}

/** Provides what users do with their inbox: listing, marking, preferences and tokens. */
@Module({
  imports: [StorageModule, InboxChannelModule, OutboxModule, ConsentModule],
  providers: [InboxPreferenceService, InboxService, InboxTokens],
  exports: [InboxChannelModule, InboxPreferenceService, InboxService, InboxTokens],
})
export class InboxModule {}

import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { ConsentModule } from '../consent/consent.module.js';
import { InboxChanges } from './inbox-changes.js';
import { InboxCleaner } from './inbox-cleaner.js';
import { InboxPreferenceService } from './inbox-preferences.js';
import { InboxTokens } from './inbox-tokens.js';
import { InboxService } from './inbox.service.js';
import { InboxNotificationStrategy } from './inbox.strategy.js';

/** The sending side. The context is built from it, so it cannot import the outbox, which needs that. */
@Module({
  providers: [InboxChanges, InboxCleaner, InboxNotificationStrategy],
  exports: [InboxChanges, InboxNotificationStrategy],
})
export class InboxChannelModule {}

/** The reading side. */
@Module({
  imports: [InboxChannelModule, OutboxModule, ConsentModule],
  providers: [InboxPreferenceService, InboxService, InboxTokens],
  exports: [InboxChannelModule, InboxPreferenceService, InboxService, InboxTokens],
})
export class InboxModule {}

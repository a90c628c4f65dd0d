import { Module } from '@nestjs/common';
import { AuthModule } from '../http/auth/auth.module.js';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { EventStreams } from './event-streams.js';
import { InboxAuthenticator } from './inbox-authenticator.js';
import { InboxPreferencesController } from './inbox-preferences.controller.js';
import { InboxTokenController } from './inbox-token.controller.js';
import { InboxController } from './inbox.controller.js';
import { InboxModule } from './inbox.module.js';

@Module({
  imports: [AuthModule, InboxModule, TelemetryModule],
  providers: [EventStreams, InboxAuthenticator],
  controllers: [InboxTokenController, InboxController, InboxPreferencesController],
})
export class InboxHttpModule {}

import { Module, type DynamicModule } from '@nestjs/common';
import { ApiModule } from './api.module.js';
import { BouncesModule } from './bounces/bounces.module.js';
import { BroadcastsModule } from './broadcasts/broadcasts.module.js';
import { loadPlugins } from './config/plugins.js';
import { Settings } from './config/settings.js';
import { ConsoleModule } from './console/console.module.js';
import { AuthModule } from './http/auth/auth.module.js';
import { InboxChannelModule, InboxModule } from './inbox/inbox.module.js';
import { InboxNotificationStrategy } from './inbox/inbox.strategy.js';
import { NotificationModule, type NotificationOptions } from './notification.module.js';
import { Clock } from './notification/clock.js';
import { OutboxModule } from './outbox/outbox.module.js';
import { SandboxModule } from './sandbox/sandbox.module.js';
import { SandboxRepository } from './sandbox/sandbox.repository.js';
import { ProbesModule } from './telemetry/probes.module.js';
import { TelemetryModule } from './telemetry/telemetry.module.js';
import { TransportModule } from './transports/transport.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

/** The service: the strategy core, with a store, a dispatcher and an API around it. */
@Module({})
export class AppModule {
  static forRoot(settings: Settings, clock: Clock): DynamicModule {
    const core = NotificationModule.forRootAsync({
      imports: [InboxChannelModule, SandboxModule],
      inject: [SandboxRepository, InboxNotificationStrategy],
      useFactory: async (
        sandbox: SandboxRepository,
        inbox: InboxNotificationStrategy,
      ): Promise<NotificationOptions> => ({
        ...settings.channels,
        defaultMethod: settings.defaultMethod,
        serviceStrategies: { inbox },
        strategies: await loadPlugins(settings.plugins),
        onSandboxMessage: sandbox.keep,
        clock,
      }),
    });
    return {
      module: AppModule,
      global: true,
      imports: [
        core,
        InboxModule,
        OutboxModule,
        BouncesModule,
        BroadcastsModule,
        WebhooksModule,
        TelemetryModule,
        AuthModule,
        ProbesModule,
        ...(settings.role === 'worker' ? [] : [ApiModule, ConsoleModule]),
        ...(settings.role !== 'worker' && settings.transportUrl ? [TransportModule] : []),
      ],
      providers: [
        { provide: Settings, useValue: settings },
        { provide: Clock, useValue: clock },
      ],
      exports: [Settings, Clock],
    };
  }
}

import {
  Module,
  type DynamicModule,
  type FactoryProvider,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { ChannelStrategies } from './channels/channel-strategies.js';
import type { AllChannelOptions } from './channels/channels.js';
import { EmailNotificationStrategy } from './channels/email/email.strategy.js';
import { messageForPlugin } from './channels/markdown/for-plugins.js';
import { DEFAULT_SEND_TIMEOUT_MS } from './channels/options.js';
import { PushNotificationStrategy } from './channels/push/push.strategy.js';
import { SmsNotificationStrategy } from './channels/sms/sms.strategy.js';
import { Clock } from './notification/clock.js';
import type { Message } from './notification/message.js';
import { NotificationService } from './notification/notification.service.js';
import type {
  NotificationStrategy,
  StrategyFunction,
} from './notification/notification.strategy.js';
import { adapt } from './notification/plugin/adapter.js';
import { StrategyRegistry } from './notification/strategy-registry.js';
import {
  CUSTOM_STRATEGIES,
  DEFAULT_METHOD,
  EMAIL_STRATEGY,
  NOTIFICATION_OPTIONS,
  PUSH_STRATEGY,
  SMS_STRATEGY,
} from './notification/tokens.js';

export type CustomStrategy = Type<NotificationStrategy> | NotificationStrategy | StrategyFunction;

export interface NotificationOptions extends AllChannelOptions {
  /** The strategy that a context starts with. `email` unless set. */
  defaultMethod?: string;
  /** Strategies of your own, by name. A class can inject global providers and those of `imports`. */
  strategies?: Record<string, CustomStrategy>;
  /** @internal The strategies of built-in channels that need the service, such as the inbox. */
  serviceStrategies?: Record<string, NotificationStrategy>;
}

export interface NotificationAsyncOptions
  extends
    Pick<ModuleMetadata, 'imports'>,
    Pick<FactoryProvider<NotificationOptions>, 'inject' | 'useFactory'> {}

const BUILT_IN = [EmailNotificationStrategy, SmsNotificationStrategy, PushNotificationStrategy];

/** The strategy core: no database, no queue, no HTTP server. */
@Module({
  providers: [
    ...BUILT_IN,
    ChannelStrategies,
    { provide: EMAIL_STRATEGY, useExisting: EmailNotificationStrategy },
    { provide: SMS_STRATEGY, useExisting: SmsNotificationStrategy },
    { provide: PUSH_STRATEGY, useExisting: PushNotificationStrategy },
    {
      provide: CUSTOM_STRATEGIES,
      inject: [NOTIFICATION_OPTIONS, ChannelStrategies, ModuleRef],
      useFactory: createCustomStrategies,
    },
    {
      provide: DEFAULT_METHOD,
      inject: [NOTIFICATION_OPTIONS],
      useFactory: (options: NotificationOptions) => options.defaultMethod ?? 'email',
    },
    NotificationService,
    StrategyRegistry,
  ],
  exports: [
    NotificationService,
    StrategyRegistry,
    ...BUILT_IN,
    EMAIL_STRATEGY,
    SMS_STRATEGY,
    PUSH_STRATEGY,
  ],
})
export class NotificationModule {
  static forRoot(
    options: NotificationOptions & Pick<ModuleMetadata, 'imports'> = {},
  ): DynamicModule {
    return this.forRootAsync({ imports: options.imports, useFactory: () => options });
  }

  static forRootAsync({ imports = [], ...factory }: NotificationAsyncOptions): DynamicModule {
    return {
      module: NotificationModule,
      global: true,
      imports,
      providers: [{ provide: NOTIFICATION_OPTIONS, ...factory }],
    };
  }
}

/** Every strategy besides Email, SMS and Push. The user's own come last, so they win a clash of names. */
async function createCustomStrategies(
  {
    strategies = {},
    serviceStrategies,
    clock = new Clock(),
    sendTimeoutMs = DEFAULT_SEND_TIMEOUT_MS,
  }: NotificationOptions,
  channels: ChannelStrategies,
  moduleRef: ModuleRef,
): Promise<Record<string, NotificationStrategy>> {
  const created: Record<string, NotificationStrategy> = {
    ...channels.byMethod,
    ...serviceStrategies,
  };
  for (const [name, given] of Object.entries(strategies)) {
    if (!/^[a-z][\w-]{0,49}$/i.test(name)) {
      throw new Error(`Strategy "${name}": a name is a letter, then letters, digits, - or _`);
    }
    const strategy = isClass(given)
      ? await moduleRef.create(given)
      : typeof given === 'function'
        ? { send: given }
        : given;
    if (typeof strategy?.send !== 'function') {
      throw new Error(
        `Strategy "${name}" must be a function, or have a send(user, message) method`,
      );
    }
    const method = name.toLowerCase();
    const prepare = (message: Message) => messageForPlugin(method, message);
    created[method] = adapt(method, strategy, clock, sendTimeoutMs, prepare);
  }
  return created;
}

function isClass(given: CustomStrategy): given is Type<NotificationStrategy> {
  if (typeof given !== 'function') return false;
  return 'send' in (given.prototype ?? {}) || /^class\b/.test(given.toString());
}

import { Inject, Injectable, Scope } from '@nestjs/common';
import type { CapableStrategy } from './capabilities.js';
import type { Message } from './message.js';
import type { NotificationStrategy, SendOptions, SendResult } from './notification.strategy.js';
import { StrategyRegistry } from './strategy-registry.js';
import {
  CUSTOM_STRATEGIES,
  DEFAULT_METHOD,
  EMAIL_STRATEGY,
  PUSH_STRATEGY,
  SMS_STRATEGY,
} from './tokens.js';
import type { User } from './user.js';

/**
 * The context of the strategy pattern. It is transient: each class that injects it gets its own,
 * so one's `setStrategy` never changes another's channel.
 */
@Injectable({ scope: Scope.TRANSIENT })
export class NotificationService {
  /** Every strategy, by its lower-case name. */
  readonly strategies: ReadonlyMap<string, CapableStrategy>;
  private readonly registry: StrategyRegistry;
  private strategy: NotificationStrategy;

  constructor(
    @Inject(EMAIL_STRATEGY) private readonly email: NotificationStrategy,
    @Inject(SMS_STRATEGY) private readonly sms: NotificationStrategy,
    @Inject(PUSH_STRATEGY) private readonly push: NotificationStrategy,
    @Inject(CUSTOM_STRATEGIES) private readonly custom: Record<string, NotificationStrategy> = {},
    @Inject(DEFAULT_METHOD) initial: NotificationStrategy | string = email,
  ) {
    this.registry = new StrategyRegistry(email, sms, push, custom);
    this.strategies = this.registry.all;
    this.strategy = this.resolve(initial);
  }

  /** Sends with the current strategy. */
  async notify(user: User, message: Message, options?: SendOptions): Promise<SendResult> {
    return (await this.strategy.send(user, message, options)) ?? {};
  }

  setStrategy(strategy: NotificationStrategy | string): void {
    this.strategy = this.resolve(strategy);
  }

  /** A context bound to this strategy. Use it wherever requests run side by side. */
  using(strategy: NotificationStrategy | string): NotificationService {
    return new NotificationService(this.email, this.sms, this.push, this.custom, strategy);
  }

  /** The strategy of this name, in any letter case. `path` is the field to blame if there is none. */
  named(name: string, path?: string): CapableStrategy {
    return this.registry.named(name, path);
  }

  private resolve(strategy: NotificationStrategy | string): NotificationStrategy {
    return typeof strategy === 'string' ? this.named(strategy) : strategy;
  }
}

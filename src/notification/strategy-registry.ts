import { Inject, Injectable } from '@nestjs/common';
import type { CapableStrategy } from './capabilities.js';
import { InvalidInputError } from './errors.js';
import type { NotificationStrategy } from './notification.strategy.js';
import { CUSTOM_STRATEGIES, EMAIL_STRATEGY, PUSH_STRATEGY, SMS_STRATEGY } from './tokens.js';

/** Every strategy by name, for code that asks strategies questions and sends nothing. */
@Injectable()
export class StrategyRegistry {
  /** By lower-case name. */
  readonly all: ReadonlyMap<string, CapableStrategy>;

  constructor(
    @Inject(EMAIL_STRATEGY) email: NotificationStrategy,
    @Inject(SMS_STRATEGY) sms: NotificationStrategy,
    @Inject(PUSH_STRATEGY) push: NotificationStrategy,
    @Inject(CUSTOM_STRATEGIES) custom: Record<string, NotificationStrategy>,
  ) {
    this.all = new Map(Object.entries({ email, sms, push, ...custom }));
  }

  /** The strategy of this name, in any letter case. `path` is the field to blame if there is none. */
  named(name: string, path = 'method'): CapableStrategy {
    const strategy = this.all.get(name.trim().toLowerCase());
    if (strategy) return strategy;
    const known = [...this.all.keys()].join(', ');
    const message = `Unknown method ${JSON.stringify(name)}; the known ones are ${known}`;
    throw InvalidInputError.at(path, message, 'unknown_method');
  }

  /** An address that someone typed into a search, in the form in which it is stored. */
  async storedAddress(typed: string, method?: string): Promise<string> {
    for (const [name, strategy] of this.all) {
      if (method && name !== method) continue;
      try {
        if (strategy.normalizeAddress) return await strategy.normalizeAddress(typed);
      } catch {
        // This strategy does not take such an address, and the next one may.
      }
    }
    return typed;
  }
}

import { Injectable } from '@nestjs/common';
import { FAILURE_KINDS } from '../notification/errors.js';
import type { Attempt } from '../notification/notification.strategy.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';

export const OUTCOMES = ['sent', ...FAILURE_KINDS] as const;

export interface KnownAttempt extends Omit<Attempt, 'provider' | 'error'> {
  provider: string;
}

/**
 * The providers that each strategy declared at start. Only these names reach a metric label or a
 * span, since a plugin may report an attempt under any name, even a recipient's.
 */
@Injectable()
export class KnownProviders {
  /** Provider names by method. A strategy with no `providers()` is listed under its own name. */
  readonly byMethod = new Map<string, string[]>();

  constructor(strategies: StrategyRegistry) {
    for (const [method, strategy] of strategies.all) {
      this.byMethod.set(method, strategy.providers?.().map(({ name }) => name) ?? [method]);
    }
  }

  /** Reduces an attempt to the values that are safe to publish. */
  sanitize(method: string, { provider, outcome, startedAt, durationMs }: Attempt): KnownAttempt {
    return {
      provider: this.byMethod.get(method)?.find((name) => name === provider) ?? method,
      outcome: OUTCOMES.includes(outcome) ? outcome : 'uncertain',
      startedAt,
      durationMs: Number.isFinite(durationMs) ? durationMs : null,
    };
  }
}

import { Injectable } from '@nestjs/common';
import { FAILURE_KINDS } from '../notification/errors.js';
import type { Attempt } from '../notification/notification.strategy.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';

export const OUTCOMES = ['sent', ...FAILURE_KINDS] as const;

export interface KnownAttempt extends Omit<Attempt, 'provider' | 'error'> {
  provider: string;
}

/**
 * The providers that each strategy declared at start. A plugin may report an attempt under any name,
 * a recipient's even, so only these reach a label or a span.
 */
@Injectable()
export class KnownProviders {
  /** A strategy that declares none stands as its own provider. */
  readonly byMethod = new Map<string, string[]>();

  constructor(strategies: StrategyRegistry) {
    for (const [method, strategy] of strategies.all) {
      this.byMethod.set(method, strategy.providers?.().map(({ name }) => name) ?? [method]);
    }
  }

  /** What is safe to publish of an attempt. */
  vet(method: string, { provider, outcome, startedAt, durationMs }: Attempt): KnownAttempt {
    return {
      provider: this.byMethod.get(method)?.find((name) => name === provider) ?? method,
      outcome: OUTCOMES.includes(outcome) ? outcome : 'uncertain',
      startedAt,
      durationMs: Number.isFinite(durationMs) ? durationMs : null,
    };
  }
}

import { Logger } from '@nestjs/common';
import type { ProviderCheck, ProviderHealth } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { SendError } from '../notification/errors.js';
import { consequencesOf } from '../notification/failure-policy.js';
import type { SendOptions, SendResult } from '../notification/notification.strategy.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { failoverError } from './failover-error.js';
import { DEFAULT_SEND_TIMEOUT_MS, type ChannelOptions } from './options.js';
import type { Provider } from './provider.js';

interface Guarded<Content> {
  provider: Provider<Content>;
  breaker: CircuitBreaker;
}

/** Tries each healthy provider of a failover chain in order, with a timeout for each attempt. */
export class FailoverProvider<Content> implements Provider<Content> {
  readonly name = 'failover';
  private readonly logger = new Logger(FailoverProvider.name);
  private readonly chain: Guarded<Content>[];
  private readonly clock: Clock;
  private readonly timeoutMs: number;

  constructor(providers: Provider<Content>[], options: ChannelOptions) {
    this.clock = options.clock ?? new Clock();
    this.timeoutMs = options.sendTimeoutMs ?? DEFAULT_SEND_TIMEOUT_MS;
    this.chain = providers.map((provider) => ({
      provider,
      breaker: new CircuitBreaker(this.clock, options.breakerCooldownMs),
    }));
  }

  async send(content: Content, options: SendOptions): Promise<SendResult> {
    const failures = new Map<string, SendError>();
    for (const guarded of this.inOrder(options.tryLast)) {
      const { provider, breaker } = guarded;
      if (options.signal?.aborted) break;
      if (breaker.health().state === 'open') continue;
      if (options.admit && !(await options.admit(provider.name))) continue;
      // Check again: `admit` can be slow, and a listener added after an abort never fires.
      if (options.signal?.aborted) break;
      if (!breaker.tryPass()) continue;

      const outcome = await this.attempt(guarded, content, options);
      if (!(outcome instanceof SendError)) return outcome;
      if (!consequencesOf(outcome, options).failover) throw outcome;
      failures.set(provider.name, outcome);
    }
    throw failoverError(this.health(), failures, this.clock.now());
  }

  health(): ProviderHealth[] {
    return this.chain.map(({ provider, breaker }) => ({
      name: provider.name,
      ...breaker.health(),
    }));
  }

  checkEach(): Promise<ProviderCheck[]> {
    return Promise.all(
      this.chain.map(async ({ provider }) => {
        try {
          const detail = (await provider.verify?.()) ?? 'Nothing to check';
          return { provider: provider.name, ok: true, detail };
        } catch (error) {
          return { provider: provider.name, ok: false, detail: asSendError(error).message };
        }
      }),
    );
  }

  async close(): Promise<void> {
    for (const { provider } of this.chain) await provider.close?.();
  }

  private inOrder(tryLast: string | undefined): Guarded<Content>[] {
    if (!tryLast) return this.chain;
    const after = this.chain.findIndex(({ provider }) => provider.name === tryLast) + 1;
    return [...this.chain.slice(after), ...this.chain.slice(0, after)];
  }

  private async attempt(
    { provider, breaker }: Guarded<Content>,
    content: Content,
    options: SendOptions,
  ): Promise<SendResult | SendError> {
    const startedAt = this.clock.now();
    const deadline = new AbortController();
    const abort = () => deadline.abort();
    const cancelTimer = this.clock.after(this.timeoutMs, abort);
    options.signal?.addEventListener('abort', abort);

    const outcome = await provider
      .send(content, { ...options, signal: deadline.signal })
      .then((result) => ({ provider: provider.name, ...result }), asSendError);
    cancelTimer();
    options.signal?.removeEventListener('abort', abort);

    const failure = outcome instanceof SendError ? outcome : undefined;
    breaker.record(failure);
    if (failure?.kind === 'misconfigured') {
      this.logger.error(`${provider.name} is misconfigured: ${failure.message}`);
    }
    options.onAttempt?.({
      provider: provider.name,
      startedAt,
      durationMs: this.clock.now() - startedAt,
      outcome: failure?.kind ?? 'sent',
      error: outcome instanceof SendError ? outcome.reason : (outcome.warning ?? null),
    });
    return outcome;
  }
}

/** An unexpected error's message may contain secrets, so only its class name is kept. */
function asSendError(error: unknown): SendError {
  if (error instanceof SendError) return error;
  const name = error instanceof Error ? error.name : 'error';
  return new SendError('uncertain', 'provider_error', `The provider failed with a ${name}`);
}

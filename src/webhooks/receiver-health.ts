import { Injectable } from '@nestjs/common';
import { CircuitBreaker } from '../channels/circuit-breaker.js';
import { Settings } from '../config/settings.js';
import type { ProviderHealth } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { SendError } from '../notification/errors.js';
import { SharedHealth } from '../outbox/shared-health.js';
import type { PostFailure } from './webhook-endpoint.js';

/** No strategy's name can begin with "@". */
const NAME = '@webhook';

/** How WEBHOOK_URL is doing. One that keeps failing is rested, as a provider is. */
@Injectable()
export class ReceiverHealth {
  private readonly breaker: CircuitBreaker;

  constructor(
    private readonly shared: SharedHealth,
    settings: Settings,
    clock: Clock,
  ) {
    this.breaker = new CircuitBreaker(clock, settings.channels.breakerCooldownMs);
  }

  /** As this process has found it. */
  own(): ProviderHealth {
    return { name: NAME, ...this.breaker.health() };
  }

  /** As the workers have found it, on a replica that posts nothing itself. */
  async latest(): Promise<ProviderHealth> {
    const own = this.own();
    return (await this.shared.latest(NAME, [own]))[0] ?? own;
  }

  /** Runs `post`, and notes how it went. `isRetry` if this event has failed before. */
  async watch(post: () => Promise<PostFailure | undefined>, isRetry: boolean) {
    const isProbe = this.breaker.health().state !== 'closed' && this.breaker.tryPass();
    const failure = await post();
    // One event that the receiver chokes on again and again must not hold up the others.
    if (failure && isRetry && !isProbe) return failure;
    const { gone, reason = '', retryAfterMs } = failure ?? {};
    const kind = gone ? 'gone' : 'retryable';
    this.breaker.record(failure && new SendError(kind, 'webhook_failed', reason, { retryAfterMs }));
    this.shared.post(NAME, [this.own()]);
    return failure;
  }
}

import { Injectable } from '@nestjs/common';
import { CircuitBreaker } from '../channels/circuit-breaker.js';
import { Settings } from '../config/settings.js';
import type { ProviderHealth } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { SendError, type Reason } from '../notification/errors.js';
import { SharedHealth } from '../outbox/dispatch/shared-health.js';
import type { PostFailure } from './webhook-endpoint.js';

/** No strategy's name can begin with "@". */
const NAME = '@webhook';

/** How WEBHOOK_URL is doing. Its circuit opens when it keeps failing, but not for refused events. */
@Injectable()
export class ReceiverHealth {
  private readonly breaker: CircuitBreaker;
  /** Shown until an event is taken, so that a receiver which refuses them all is noticed. */
  private lastRefusal?: Reason;

  constructor(
    private readonly shared: SharedHealth,
    settings: Settings,
    clock: Clock,
  ) {
    this.breaker = new CircuitBreaker(clock, settings.channels.breakerCooldownMs);
  }

  /** As this process has found it. */
  own(): ProviderHealth {
    const health = this.breaker.health();
    return { name: NAME, ...health, lastError: health.lastError ?? this.lastRefusal };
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
    const { refused, reason = '', retryAfterMs } = failure ?? {};
    const kind = refused ? 'rejected' : 'retryable';
    const error = failure && new SendError(kind, 'webhook_failed', reason, { retryAfterMs });
    this.breaker.record(error);
    this.lastRefusal = refused && !failure?.gone ? error?.reason : undefined;
    this.shared.post(NAME, [this.own()]);
    return failure;
  }
}

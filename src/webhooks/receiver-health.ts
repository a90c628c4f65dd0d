import { Injectable } from '@nestjs/common';
import { CircuitBreaker } from '../channels/circuit-breaker.js';
import { Settings } from '../config/settings.js';
import type { ProviderHealth } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { SendError, type Reason } from '../notification/errors.js';
import { SharedHealth } from '../outbox/dispatch/shared-health.js';
import type { PostFailure } from './webhook-endpoint.js';

/**
 * The key in `SharedHealth`. It cannot collide with a strategy, whose name never begins with "@".
 */
const NAME = '@webhook';

/** The circuit breaker of WEBHOOK_URL. Repeated failures open it; rejected events do not. */
@Injectable()
export class ReceiverHealth {
  private readonly breaker: CircuitBreaker;
  /** Reported until an event is accepted, so that a receiver which rejects them all is noticed. */
  private lastRejection?: Reason;
  /** True if the latest answer was a 500: the receiver is up, and may take other events. */
  isUp = false;

  constructor(
    private readonly shared: SharedHealth,
    settings: Settings,
    clock: Clock,
  ) {
    this.breaker = new CircuitBreaker(clock, settings.channels.breakerCooldownMs);
  }

  /** The receiver's health as this process has seen it. */
  own(): ProviderHealth {
    const health = this.breaker.health();
    return { name: NAME, ...health, lastError: health.lastError ?? this.lastRejection };
  }

  /**
   * The receiver's health as the workers have shared it, for a replica that posts nothing itself.
   */
  async latest(): Promise<ProviderHealth> {
    const own = this.own();
    return (await this.shared.latest(NAME, [own]))[0] ?? own;
  }

  /** Runs `post` and records the result. `isRetry` is true if this event has failed before. */
  async watch(post: () => Promise<PostFailure | undefined>, isRetry: boolean) {
    const isProbe = this.breaker.health().state !== 'closed' && this.breaker.tryPass();
    const failure = await post();
    // A failed retry does not count, so that one bad event cannot open the circuit for all.
    if (failure && isRetry && !isProbe) return failure;
    const { refused, reason = '', retryAfterMs } = failure ?? {};
    const kind = refused ? 'rejected' : 'retryable';
    const error = failure && new SendError(kind, 'webhook_failed', reason, { retryAfterMs });
    this.isUp = failure?.crashed === true;
    this.breaker.record(error, { backOff: !this.isUp });
    this.lastRejection = refused && !failure?.gone ? error?.reason : undefined;
    this.shared.publish(NAME, [this.own()]);
    return failure;
  }
}

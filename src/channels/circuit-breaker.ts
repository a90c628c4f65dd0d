import type { ProviderHealth } from '../notification/capabilities.js';
import type { Clock } from '../notification/clock.js';
import type { Reason, SendError } from '../notification/errors.js';

const FAILURES_TO_OPEN = 5;
const MAX_COOLDOWN_FACTOR = 12;

/** Stops sends to a failing provider for a cooldown, then lets one probe through to test it. */
export class CircuitBreaker {
  private failures = 0;
  private failedProbes = 0;
  private openUntil?: number;
  /** The cooldown remaining when `openUntil` was last set. */
  private cooldownLeftMs = 0;
  private probing = false;
  private lastError?: Reason;

  constructor(
    private readonly clock: Clock,
    private readonly cooldownMs = 5000,
  ) {}

  health(): Omit<ProviderHealth, 'name'> {
    const { lastError } = this;
    const openUntil = this.cooldownEnd();
    if (openUntil === undefined) return { state: 'closed', lastError };
    if (this.clock.now() < openUntil) return { state: 'open', retryAt: openUntil, lastError };
    return { state: 'half-open', lastError };
  }

  /** Whether a send may go now. After `true`, the caller must `record` how it went. */
  tryPass(): boolean {
    const openUntil = this.cooldownEnd();
    if (openUntil === undefined) return true;
    if (this.probing || this.clock.now() < openUntil) return false;
    return (this.probing = true);
  }

  /** Each failed probe doubles the cooldown, unless `backOff` is false. */
  record(error?: SendError, { backOff = true } = {}): void {
    const wasProbe = this.probing;
    this.probing = false;
    if (!error || !isProviderFailure(error)) {
      // Ignore a send that started before the circuit opened; it does not show a recovery.
      if (this.health().state === 'open') return;
      this.failures = this.failedProbes = 0;
      this.openUntil = this.lastError = undefined;
      return;
    }
    this.lastError = error.reason;
    if (++this.failures < FAILURES_TO_OPEN) return;
    if (wasProbe && backOff) this.failedProbes++;
    const cooldown = this.cooldownMs * Math.min(2 ** this.failedProbes, MAX_COOLDOWN_FACTOR);
    const until = this.clock.now() + Math.max(cooldown, error.details.retryAfterMs ?? 0);
    // A send that was already under way must not cut short a wait that the provider asked for.
    this.openUntil = Math.max(until, this.cooldownEnd() ?? 0);
    this.cooldownLeftMs = this.openUntil - this.clock.now();
  }

  /** When the cooldown ends, capped so that setting the clock back cannot extend it. */
  private cooldownEnd(): number | undefined {
    return (this.openUntil &&= Math.min(this.openUntil, this.clock.now() + this.cooldownLeftMs));
  }
}

/** Recipient-level failures do not count: the provider responded, so it is working. */
function isProviderFailure({ kind, details }: SendError): boolean {
  return kind !== 'rejected' && kind !== 'gone' && !details.recipientOnly;
}

import type { Clock } from '../../notification/clock.js';

/** How long a destination stays throttled after its last reserved slot. */
const THROTTLE_LINGER_MS = 10_000;
/**
 * The gap between slots, in intervals. Above 1 so that a late message does not take the next slot.
 */
const SLOT_SPACING = 1.25;
const PRUNE_FROM = 1000;

interface ThrottleState {
  since: number;
  /** The earliest time at which the next message may be sent. */
  openAt: number;
  lastSlotAt: number;
}

/**
 * Spaces out messages to each destination that has returned a rate-limit error. If all retried when
 * the pause ended, all but one would be limited again, and a backlog would use up its attempts.
 */
export class DestinationRateLimiter {
  private readonly limited = new Map<string, ThrottleState>();

  constructor(
    private readonly intervalMs: number,
    private readonly clock: Clock,
  ) {}

  /**
   * Returns 0 if a message may be sent now. Otherwise reserves a slot and returns the wait for it.
   */
  take(to: string, urgent: boolean): number {
    const now = this.clock.now();
    const state = this.current(to, now);
    if (!state) return 0;
    if (now < state.openAt) return this.reserveSlot(state, urgent) - now;
    state.openAt = now + this.intervalMs;
    return 0;
  }

  /** Pauses a rate-limited destination. Returns how long the rejected message must wait. */
  pause(to: string, waitMs: number | undefined, urgent: boolean): number {
    const now = this.clock.now();
    if (this.limited.size >= PRUNE_FROM) {
      for (const other of this.limited.keys()) this.current(other, now);
    }
    const state = this.current(to, now) ?? { since: now, openAt: 0, lastSlotAt: 0 };
    state.openAt = Math.max(state.openAt, now + (waitMs ?? this.intervalMs));
    this.limited.set(to, state);
    return this.reserveSlot(state, urgent) - now;
  }

  private reserveSlot(state: ThrottleState, urgent: boolean): number {
    if (urgent) return state.openAt;
    state.lastSlotAt = Math.max(state.openAt, state.lastSlotAt + this.intervalMs * SLOT_SPACING);
    return state.lastSlotAt;
  }

  /** The destination's state. Drops it if it has expired or the clock has been set back. */
  private current(to: string, now: number): ThrottleState | undefined {
    const state = this.limited.get(to);
    if (!state) return undefined;
    const endsAt = Math.max(state.openAt, state.lastSlotAt) + THROTTLE_LINGER_MS;
    if (now >= state.since && now < endsAt) return state;
    this.limited.delete(to);
    return undefined;
  }
}

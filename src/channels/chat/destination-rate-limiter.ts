import type { Clock } from '../../notification/clock.js';

/** How long a destination is still paced after the last of its waiting messages was due. */
const CAUTION_MS = 10_000;
/** In intervals. A message that is a little late must not cost the next one its turn. */
const TURN_SPACING = 1.25;
const PRUNE_FROM = 1000;

interface Limited {
  since: number;
  /** Nothing goes before this time. */
  openAt: number;
  lastTurnAt: number;
}

/**
 * Spaces out the messages of each destination that has asked for a pause. If all came back when the
 * pause ends, all but one would be refused again, and a backlog would use up its attempts.
 */
export class DestinationRateLimiter {
  private readonly limited = new Map<string, Limited>();

  constructor(
    private readonly intervalMs: number,
    private readonly clock: Clock,
  ) {}

  /** 0 if a message may go now, or else how long until its turn. */
  take(to: string, urgent: boolean): number {
    const now = this.clock.now();
    const state = this.current(to, now);
    if (!state) return 0;
    if (now < state.openAt) return this.nextTurn(state, urgent) - now;
    state.openAt = now + this.intervalMs;
    return 0;
  }

  /** Gives the wait of the message that was refused. */
  pause(to: string, waitMs: number | undefined, urgent: boolean): number {
    const now = this.clock.now();
    if (this.limited.size >= PRUNE_FROM) {
      for (const other of this.limited.keys()) this.current(other, now);
    }
    const state = this.current(to, now) ?? { since: now, openAt: 0, lastTurnAt: 0 };
    state.openAt = Math.max(state.openAt, now + (waitMs ?? this.intervalMs));
    this.limited.set(to, state);
    return this.nextTurn(state, urgent) - now;
  }

  private nextTurn(state: Limited, urgent: boolean): number {
    if (urgent) return state.openAt;
    state.lastTurnAt = Math.max(state.openAt, state.lastTurnAt + this.intervalMs * TURN_SPACING);
    return state.lastTurnAt;
  }

  /** Forgets a limit that is over, or that dates from before the clock was set back. */
  private current(to: string, now: number): Limited | undefined {
    const state = this.limited.get(to);
    if (!state) return undefined;
    const endsAt = Math.max(state.openAt, state.lastTurnAt) + CAUTION_MS;
    if (now >= state.since && now < endsAt) return state;
    this.limited.delete(to);
    return undefined;
  }
}

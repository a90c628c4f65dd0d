// How far a broadcast runs ahead of sending. Nothing here does I/O.
import type { Pace } from '../notification/broadcast-record.js';

const MIN_LEAD = 8;
const MAX_LEAD = 2048;
/** A lead whose first half outlasts this keeps other work of its priority waiting for too long. */
export const SLOW_MS = 1000;
const MIN_WAIT_MS = 20;
const MAX_WAIT_MS = 2000;

export function firstPace(now: number): Pace {
  return { lead: MIN_LEAD, untried: 0, steppedAt: now };
}

/** With half of its lead still untried, a broadcast waits. */
export function isAhead({ lead }: Pace, untried: number): boolean {
  return untried > lead / 2;
}

/** The lead follows the channel's speed: it grows if sending ran dry, and shrinks if it was slow. */
export function nextLead(pace: Pace, untried: number, now: number): number {
  const ranDry = untried === 0 && isAhead(pace, pace.untried);
  if (now - pace.steppedAt > SLOW_MS) return Math.max(pace.lead / 2, MIN_LEAD);
  return ranDry ? Math.min(pace.lead * 2, MAX_LEAD) : pace.lead;
}

/** The longer it has waited, the more seldom it looks. */
export function waitMs({ steppedAt }: Pace, now: number): number {
  return Math.ceil(Math.min(Math.max((now - steppedAt) / 4, MIN_WAIT_MS), MAX_WAIT_MS));
}

/** A broadcast never holds more of the backlog than it leaves free. */
export function shareOfBacklog(free: number, held: number): number {
  const share = Math.floor((free - held) / 2);
  return held === 0 && free > 0 ? Math.max(share, 1) : share;
}

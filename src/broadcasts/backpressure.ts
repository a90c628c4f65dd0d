// How far a broadcast's fan-out runs ahead of sending. Its `lead` is the number of notifications
// that it keeps queued for a first attempt. Nothing here does I/O.
import type { Pace } from '../notification/broadcast-record.js';

const MIN_LEAD = 8;
const MAX_LEAD = 2048;
/** If half of the lead takes longer than this to send, other work waits too long behind it. */
export const SLOW_MS = 1000;
const MIN_WAIT_MS = 20;
const MAX_WAIT_MS = 2000;

export function firstPace(now: number): Pace {
  return { lead: MIN_LEAD, untried: 0, steppedAt: now };
}

/** The fan-out waits while more than half of its lead is still unattempted. */
export function isAhead({ lead }: Pace, untried: number): boolean {
  return untried > lead / 2;
}

/** Adapts the lead to the channel's speed: it grows if the queue ran empty, and shrinks if slow. */
export function nextLead(pace: Pace, untried: number, now: number): number {
  const ranDry = untried === 0 && isAhead(pace, pace.untried);
  if (now - pace.steppedAt > SLOW_MS) return Math.max(pace.lead / 2, MIN_LEAD);
  return ranDry ? Math.min(pace.lead * 2, MAX_LEAD) : pace.lead;
}

/** The delay before the fan-out checks again, which grows with the time that it has waited. */
export function waitMs({ steppedAt }: Pace, now: number): number {
  return Math.ceil(Math.min(Math.max((now - steppedAt) / 4, MIN_WAIT_MS), MAX_WAIT_MS));
}

/** A broadcast never holds more of the backlog than it leaves free. */
export function shareOfBacklog(free: number, held: number): number {
  const share = Math.floor((free - held) / 2);
  return held === 0 && free > 0 ? Math.max(share, 1) : share;
}

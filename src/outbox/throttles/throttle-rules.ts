// Whether a sliding window has room. Nothing here does I/O.
import type { Usage } from './throttle.repository.js';

/** Whether one more at this time would put over `limit` into any window. Times may lie ahead. */
export function isFull({ times }: Usage, at: number, limit: number, windowMs: number): boolean {
  const near = withTime(
    times.filter((time) => Math.abs(time - at) < windowMs),
    at,
  );
  return near.some((first, index) => (near[index + limit] ?? Infinity) - first < windowMs);
}

/** Counts one, and forgets those that no window can reach any more. */
export function count(usage: Usage, at: number, windowMs: number, now: number): void {
  usage.windowMs = Math.max(usage.windowMs, windowMs);
  usage.times = withTime(
    usage.times.filter((time) => time > now - usage.windowMs),
    at,
  );
}

function withTime(times: number[], time: number): number[] {
  return [...times, time].sort((a, b) => a - b);
}

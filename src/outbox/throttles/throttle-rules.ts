// Whether a sliding window has room. Nothing here does I/O.
import type { Usage } from './throttle.repository.js';

/** Whether one more send at this time would exceed `limit` in any window. Times may be future. */
export function isFull({ times }: Usage, at: number, limit: number, windowMs: number): boolean {
  const near = withTime(
    times.filter((time) => Math.abs(time - at) < windowMs),
    at,
  );
  return near.some((first, index) => (near[index + limit] ?? Infinity) - first < windowMs);
}

/** Records a send, and drops the times that are too old for any window. */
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

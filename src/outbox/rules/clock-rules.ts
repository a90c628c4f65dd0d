// What a clock that ran fast leaves behind once it is put right. Nothing here does I/O.
import { CLOCK_SKEW_MS } from '../../notification/clock.js';
import type { Delivery } from '../../notification/records.js';
import { newId } from '../../storage/ids.js';

/** A `scheduled` one waits for a time that someone chose, which holds whatever the clock said. */
export function isDatedAhead({ status, claimedAt, updatedAt }: Delivery, now: number): boolean {
  return (status === 'queued' || claimedAt !== undefined) && updatedAt > now + CLOCK_SKEW_MS;
}

/** Starts its wait for a retry, or its worker's lease, from now. */
export function redate(delivery: Delivery, now: number): void {
  if (!isDatedAhead(delivery, now)) return;
  const { job, claimedAt, updatedAt } = delivery;
  delivery.updatedAt = now;
  if (claimedAt !== undefined) delivery.claimedAt = now;
  else if (job) delivery.job = { id: newId(now), runAt: now + Math.max(0, job.runAt - updatedAt) };
}

// Repairs times that were written while the system clock ran fast. Nothing here does I/O.
import { CLOCK_SKEW_MS } from '../../notification/clock.js';
import type { Delivery } from '../../notification/records.js';
import { newId } from '../../storage/ids.js';

/** A `scheduled` delivery is never dated wrongly, since the caller chose its time. */
export function isDatedAhead({ status, claimedAt, updatedAt }: Delivery, now: number): boolean {
  return (status === 'queued' || claimedAt !== undefined) && updatedAt > now + CLOCK_SKEW_MS;
}

/** Restarts the delivery's retry delay, or its worker's lease, from now. */
export function redate(delivery: Delivery, now: number): void {
  if (!isDatedAhead(delivery, now)) return;
  const { job, claimedAt, updatedAt } = delivery;
  delivery.updatedAt = now;
  if (claimedAt !== undefined) delivery.claimedAt = now;
  else if (job) delivery.job = { id: newId(now), runAt: now + Math.max(0, job.runAt - updatedAt) };
}

import { randomFillSync } from 'node:crypto';
import { v7 } from 'uuid';

const RANDOM_BYTES = 16;
// Random bytes are fetched in bulk. One call per id takes 5 µs, and two such calls are over a tenth
// of the cost of accepting a notification in a batch.
const entropy = new Uint8Array(RANDOM_BYTES * 256);
let used = entropy.length;
let sequence = 0;

/** A UUID that sorts by time, and within a millisecond by order of creation. */
export function newId(now: number): string {
  if (used === entropy.length) {
    randomFillSync(entropy);
    used = 0;
  }
  const random = entropy.subarray(used, (used += RANDOM_BYTES));
  sequence = (sequence + 1) % 2 ** 31;
  return v7({ msecs: now, seq: sequence, random });
}

/** Sorts before every id made at or after this time, and after all earlier ones. */
export function firstIdAt(time: number): string {
  return v7({ msecs: Math.max(0, Math.floor(time)), seq: 0, random: new Uint8Array(RANDOM_BYTES) });
}

/** When an id was made, by the clock of the process that made it. */
export function timeOfId(id: string): number {
  return Number.parseInt(id.slice(0, 8) + id.slice(9, 13), 16);
}

export function deliveryId(notificationId: string, position: number): string {
  return `${notificationId}-${position}`;
}

export function notificationIdOf(deliveryId: string): string {
  return deliveryId.slice(0, deliveryId.lastIndexOf('-'));
}

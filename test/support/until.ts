import { setTimeout } from 'node:timers/promises';

/** Polls until `probe` gives something truthy, and resolves with that. */
export async function until(probe, { timeoutMs = 20_000, intervalMs = 10 } = {}) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const value = await probe();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Still not true after ${timeoutMs} ms: ${probe}`);
    await setTimeout(intervalMs);
  }
}

import { createHash } from 'node:crypto';

export const FULL = process.env.CHAOS === 'full';
/** Shortens the long kill test: 0.1 is a tenth of its notifications and kills. */
export const SHARE = Number(process.env.CHAOS_SHARE || 1);
export const SEED = process.env.CHAOS_SEED || '1';
export const PATIENCE = { timeoutMs: FULL ? 600_000 : 120_000, intervalMs: 50 };
export const TEST_TIMEOUT_MS = FULL ? 7_200_000 : 400_000;

/** A number in [0, 1) that depends only on the seed and on what it is for, never on timing. */
export function roll(...purpose) {
  return (
    createHash('sha256')
      .update([SEED, ...purpose].join())
      .digest()
      .readUInt32BE() /
    2 ** 32
  );
}

export function printCounts(title, counts) {
  const figures = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
  process.stdout.write(`${title} (seed ${SEED}): ${figures.join(', ')}\n`);
}

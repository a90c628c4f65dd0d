const MAX_STATED_WAIT_MS = 24 * 3_600_000;

/** The wait in an answer's `Retry-After`, which is either seconds or a date. */
export function statedWaitMs(
  { headers }: { headers: { 'retry-after'?: string } },
  now: number,
): number | undefined {
  const stated = headers['retry-after'] ?? '';
  const ms = /^\d+(\.\d+)?$/.test(stated) ? Number(stated) * 1000 : Date.parse(stated) - now;
  return ms >= 0 ? Math.min(ms, MAX_STATED_WAIT_MS) : undefined;
}

const MAX_BACKOFF_MS = 30 * 60_000;
const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const JITTER = 0.25;

export interface RetryPolicy {
  retryBaseMs: number;
  retryMaxAttempts: number;
}

/** The delay before the next try, or undefined once the tries are used up. */
export function retryDelayMs(
  { retryBaseMs, retryMaxAttempts }: RetryPolicy,
  tries: number,
  retryAfterMs = 0,
): number | undefined {
  if (tries >= retryMaxAttempts) return undefined;
  const backoff = Math.min(retryBaseMs * 2 ** (tries - 1), Math.max(MAX_BACKOFF_MS, retryBaseMs));
  const asked = Math.min(retryAfterMs || 0, MAX_RETRY_AFTER_MS);
  // Jitter only adds, so a provider's stated wait is never cut short.
  return Math.ceil(Math.max(backoff, asked) + backoff * JITTER * Math.random());
}

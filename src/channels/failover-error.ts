// Combines the failures along a failover chain into one error.
import type { ProviderHealth } from '../notification/capabilities.js';
import { NotAttemptedError, SendError } from '../notification/errors.js';

/** How soon to come back when a provider is up but busy. */
const BUSY_WAIT_MS = 250;

/** The one failure to report when no provider took the message. `failures` is by provider name. */
export function failoverError(
  chain: ProviderHealth[],
  failures: Map<string, SendError>,
  now: number,
): SendError {
  const waits = chain.flatMap(({ name, retryAt }) => {
    const failure = failures.get(name);
    if (failure?.kind === 'rejected') return [];
    if (failure) return failure.details.retryAfterMs ?? 0;
    return retryAt === undefined ? BUSY_WAIT_MS : retryAt - now;
  });
  // One provider's spent quota must not hold back a message that another could take sooner.
  const retryAfterMs = Math.min(...waits);

  const all = [...failures.values()];
  const primary = all.findLast(({ kind }) => kind !== 'rejected') ?? all.at(-1);
  if (!primary) return new NotAttemptedError(retryAfterMs);
  if (waits.length === 0 || chain.length === 1) return primary;
  const { kind, code, message, details } = primary;
  // A provider that was skipped may still accept what the others rejected.
  return new SendError(kind === 'rejected' ? 'retryable' : kind, code, message, {
    ...details,
    retryAfterMs,
  });
}

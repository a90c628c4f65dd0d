import { z } from 'zod';
import {
  SendError,
  type FailureKind,
  type SendErrorDetails,
} from '../../../notification/errors.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import { serverErrorKind, type Answer } from '../../http/exchange.js';

/** What Apple asks for after a 5xx. */
const SERVER_ERROR_WAIT_MS = 15 * 60_000;

const bodySchema = z.object({
  reason: z.string().regex(/^[A-Za-z]{1,64}$/),
  timestamp: z.number().positive().optional().catch(undefined),
});

export function reasonOf({ json }: Answer): string | undefined {
  return bodySchema.safeParse(json).data?.reason;
}

export function apnsFailure(answer: Answer, now: number): SendError {
  const { status } = answer;
  const { reason, timestamp } = bodySchema.safeParse(answer.json).data ?? {};
  const fail = (kind: FailureKind, meaning: string, details?: SendErrorDetails) =>
    new SendError(
      kind,
      `apns_${reason?.replace(/\B[A-Z]/g, '_$&').toLowerCase() ?? status}`,
      `APNs answered ${status}${reason ? ` ${reason}` : ''}: ${meaning}`,
      details,
    );

  if (status === 410) return fail('gone', 'the token is no longer valid', { goneAt: timestamp });
  if (status === 429) {
    return fail('retryable', 'it asks for a pause', {
      retryAfterMs: statedWaitMs(answer, now),
      recipientOnly: reason === 'TooManyRequests',
    });
  }
  if (status >= 500) {
    const retryAfterMs = SERVER_ERROR_WAIT_MS;
    return fail(serverErrorKind(status), 'the fault is on its side', { retryAfterMs });
  }
  if (reason === 'Forbidden') return fail('rejected', 'it does not allow this push');
  if (status === 403) {
    return fail(
      'misconfigured',
      "check APNS_KEY, APNS_KEY_ID, APNS_TEAM_ID and this machine's clock",
    );
  }
  if (reason === 'IdleTimeout') return fail('retryable', 'the connection had been idle too long');
  // A wrong setting also causes the next two errors, so neither marks the token as `gone`.
  if (reason === 'BadDeviceToken') {
    return fail('rejected', 'the token is wrong, or from another environment than APNS_BASE_URL');
  }
  if (reason?.includes('Topic')) return fail('rejected', "check APNS_TOPIC, the app's bundle ID");
  if (reason || status === 400 || status === 413) return fail('rejected', 'it refused the push');
  return fail('misconfigured', 'that is not how APNs answers; check APNS_BASE_URL');
}

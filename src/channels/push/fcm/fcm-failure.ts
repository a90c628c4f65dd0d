import { z } from 'zod';
import {
  SendError,
  type FailureKind,
  type SendErrorDetails,
} from '../../../notification/errors.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import { serverErrorKind, type Answer } from '../../http/exchange.js';

const FCM_ERROR = 'type.googleapis.com/google.firebase.fcm.v1.FcmError';
const QUOTA_FAILURE = 'type.googleapis.com/google.rpc.QuotaFailure';
const QUOTA_WAIT_MS = 60_000;
const SERVER_ERROR_WAIT_MS = 10_000;

// FCM's own sentences can quote the payload, so only codes and field names are read.
const code = z
  .string()
  .regex(/^[A-Z_]{1,64}$/)
  .optional()
  .catch(undefined);
const detailSchema = z.object({
  '@type': z.string(),
  errorCode: code,
  violations: z.array(z.object({ subject: z.string().catch('') })).catch([]),
  fieldViolations: z.array(z.object({ field: z.string().regex(/^[\w.[\]]{1,100}$/) })).catch([]),
});
const bodySchema = z.object({
  error: z.object({ status: code, details: z.array(detailSchema).catch([]) }),
});

/**
 * A 401 with an FCM error code concerns the APNs or Web Push keys in Firebase, not our access
 * token.
 */
export function refusesAccessToken(answer: Answer): boolean {
  return answer.status === 401 && !readError(answer).fcmCode;
}

export function fcmFailure(answer: Answer, now: number): SendError {
  const { status } = answer;
  const { fcmCode, googleCode, fields, isProjectQuota } = readError(answer);
  const reason = fcmCode ?? googleCode;
  const fail = (kind: FailureKind, meaning: string, details?: SendErrorDetails) =>
    new SendError(
      kind,
      `fcm_${reason?.toLowerCase() ?? status}`,
      `FCM answered ${status}${reason ? ` ${reason}` : ''}: ${meaning}`,
      details,
    );

  if (reason === 'UNREGISTERED') return fail('gone', 'the token is no longer valid');
  if (reason === 'SENDER_ID_MISMATCH') {
    return fail('rejected', 'the token belongs to another project than FCM_CREDENTIALS');
  }
  if (reason === 'THIRD_PARTY_AUTH_ERROR') {
    const meaning = 'check the APNs key or Web Push certificate in the Firebase console';
    // `recipientOnly` keeps the circuit closed, as Android devices are still reachable.
    return fail('misconfigured', meaning, { recipientOnly: true });
  }
  if (status === 400 || status === 413) {
    return fail('rejected', `it refused ${fields.join(', ') || 'the token or the payload'}`);
  }
  const stated = statedWaitMs(answer, now);
  if (status === 429 || status === 408) {
    // The same code stands for one device's quota and for the project's.
    const recipientOnly = reason === 'QUOTA_EXCEEDED' && !isProjectQuota;
    const retryAfterMs = stated ?? QUOTA_WAIT_MS;
    return fail('retryable', 'it asks for a pause', { retryAfterMs, recipientOnly });
  }
  if (status >= 500) {
    const retryAfterMs = stated ?? SERVER_ERROR_WAIT_MS;
    return fail(serverErrorKind(status), 'the fault is on its side', { retryAfterMs });
  }
  // Includes a bare 404, which means a wrong project and must not mark the token as `gone`.
  return fail('misconfigured', 'check FCM_CREDENTIALS, its permission to send, and FCM_BASE_URL');
}

function readError({ json }: Answer) {
  const { status, details = [] } = bodySchema.safeParse(json).data?.error ?? {};
  return {
    fcmCode: details.find((detail) => detail['@type'] === FCM_ERROR)?.errorCode,
    googleCode: status,
    isProjectQuota: details.some(
      ({ '@type': type, violations }) =>
        type === QUOTA_FAILURE && violations.some(({ subject }) => /^project/i.test(subject)),
    ),
    fields: details.flatMap(({ fieldViolations }) => fieldViolations.map(({ field }) => field)),
  };
}

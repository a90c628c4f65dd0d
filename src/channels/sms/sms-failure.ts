import { SendError, type FailureKind, type SendErrorDetails } from '../../notification/errors.js';

/** The retry and failover handling for each error category. */
const OUTCOMES = {
  optOut: { kind: 'gone' },
  recipient: { kind: 'rejected' },
  message: { kind: 'rejected' },
  handset: { kind: 'retryable', recipientOnly: true },
  account: { kind: 'misconfigured' },
  /** The account works, but not for this number, so the circuit stays closed. */
  destination_restricted: { kind: 'misconfigured', recipientOnly: true },
  busy: { kind: 'retryable' },
  quota: { kind: 'retryable', retryAfterMs: 15 * 60_000 },
  /** Fails the message only if no other provider accepts it. */
  unknown: { kind: 'rejected', providerOnly: true },
} satisfies Record<string, SendErrorDetails & { kind: FailureKind }>;

type SmsErrorCategory = keyof typeof OUTCOMES;

/** Maps a vendor's error codes to a category and a description. */
export type ErrorCodes = Record<string, [SmsErrorCategory, string]>;

export interface SmsVendorError {
  /** The HTTP status. A receipt has none. */
  status?: number;
  code?: unknown;
  /** The vendor's error message, already redacted. */
  reply?: string;
  retryAfterMs?: number;
}

export function smsFailure(
  vendor: string,
  errorCodes: ErrorCodes,
  { status, code, reply, retryAfterMs }: SmsVendorError,
): SendError {
  const number = /^\d{1,6}$/.exec(String(code))?.[0];
  const [category = categoryOf(status), meaning] = (number && errorCodes[number]) || [];
  const name = number
    ? `${vendor.toLowerCase()}_${number}`
    : status
      ? `http_${status}`
      : 'undelivered';
  const heading = number ? `error ${number}` : status ? `HTTP ${status}` : 'no delivery';
  const message = `${vendor} reported ${heading}${meaning ? `: ${meaning}` : ''}${reply ? ` (${reply})` : ''}`;
  // Creating a message has no idempotency key, and a server may fail after it has queued one.
  if (status && status >= 500) return new SendError('uncertain', name, message, { retryAfterMs });
  const { kind, ...details } = OUTCOMES[category];
  return new SendError(kind, name, message, { ...details, ...(retryAfterMs && { retryAfterMs }) });
}

function categoryOf(status: number | undefined): SmsErrorCategory {
  // An unknown code in a receipt may mean a cancellation or block, so do not fail over.
  if (status === undefined) return 'message';
  if (status === 408 || status === 429) return 'busy';
  return status < 400 || [401, 402, 403, 404, 405].includes(status) ? 'account' : 'unknown';
}

// Classifies an email API's error response and converts it to a `SendError`.
import { SendError } from '../../../notification/errors.js';
import { serverErrorKind } from '../../http/exchange.js';
import { FAILURE_OUTCOMES, type FailureCause } from '../failure-outcomes.js';
import { classifyReply } from '../reply-classifier.js';

const SENDER = ['sender_refused', 'refused the sender'] as const;
const MESSAGE = ['message_refused', 'refused the mail'] as const;

/** The error code and message for each category. The message follows the vendor's name. */
const NAMES = {
  login: ['auth_failed', 'refused the credentials'],
  account: ['account_refused', 'does not let this account send'],
  destination_restricted: ['account_refused', 'does not let this account send there'],
  sender: SENDER,
  callersSender: SENDER,
  quota: ['quota_exceeded', 'says that the quota is spent'],
  rate: ['rate_limited', 'wants mail more slowly'],
  down: ['provider_unavailable', 'is unavailable'],
  maybe_sent: ['provider_unavailable', 'may or may not have taken it'],
  listed: ['recipient_refused', 'no longer sends to this address'],
  message: MESSAGE,
  unknown: MESSAGE,
} satisfies Partial<Record<FailureCause, readonly [code: string, text: string]>>;

export type VendorErrorCategory = keyof typeof NAMES;

/** Categories that the SMTP classifier may decide, as vendors word them the same in their APIs. */
const ACCOUNT_CATEGORIES = ['quota', 'rate', 'sender', 'account'] as const;

/**
 * The first match wins. Patterns match `403 name text` in lower case, without addresses and links.
 */
export type ErrorRules = [category: VendorErrorCategory, pattern: RegExp][];

export interface VendorError {
  status: number;
  /** The vendor's error name or code, followed by its message. */
  reply: string;
  /** Set by a provider when no pattern can determine the category. */
  category?: VendorErrorCategory;
  /** What to tell the operator to check, overriding the category's default advice. */
  fix?: string;
}

const ADDRESS_OR_LINK = /\S*(@|:\/\/)\S*/g;
const MAX_REPLY_LENGTH = 1000;

export function categoryOf(
  { status, reply, category }: VendorError,
  rules: ErrorRules,
): VendorErrorCategory {
  // Ignore the text of a 5xx: the email may have been queued regardless.
  if (status >= 500) return serverErrorKind(status) === 'retryable' ? 'down' : 'maybe_sent';
  const words = `${status} ${reply.slice(0, MAX_REPLY_LENGTH).toLowerCase().replace(ADDRESS_OR_LINK, '')}`;
  const smtpCategory = classifyReply(`550 ${reply}`, 'body');
  const known =
    category ??
    rules.find(([, pattern]) => pattern.test(words))?.[0] ??
    ACCOUNT_CATEGORIES.find((each) => each === smtpCategory);
  if (status === 429) return known === 'quota' ? known : 'rate';
  if (known) return known;
  if (status === 401) return 'login';
  if (status === 408) return 'down';
  // A redirect or unknown path indicates a wrong base URL, region or domain.
  return status < 400 || [402, 403, 404, 405, 407].includes(status) ? 'account' : 'unknown';
}

/** `detail` must hold no secret. */
export function toSendError(
  vendor: string,
  category: VendorErrorCategory,
  detail: string,
  waitMs?: number,
): SendError {
  const { kind, ...details } = FAILURE_OUTCOMES[category];
  const [code, text] = NAMES[category];
  return new SendError(kind, code, `${vendor} ${text}: ${detail}`, {
    ...details,
    ...(waitMs !== undefined && { retryAfterMs: waitMs }),
    // Each vendor verifies senders separately, so a backup may accept this sender.
    ...(category === 'callersSender' && { providerOnly: true }),
  });
}

// What follows from a mail API's refusal, once it is known whose fault it is.
import {
  SendError,
  type FailureKind,
  type SendErrorDetails,
} from '../../../notification/errors.js';
import { serverFaultKind } from '../../http/exchange.js';

/** A daily quota comes back bit by bit, and asking often can prolong a block. */
const QUOTA_WAIT_MS = 15 * 60_000;
const RATE_WAIT_MS = 1000;

interface Outcome extends SendErrorDetails {
  kind: FailureKind;
  code: string;
  /** Follows the vendor's name. */
  text: string;
}

const ACCOUNT = { kind: 'misconfigured', code: 'account_refused' } as const;
const ONE_MAIL = { kind: 'rejected', recipientOnly: true } as const;
const SENDER = { code: 'sender_refused', text: 'refused the sender' };
const MESSAGE = { code: 'message_refused', text: 'refused the mail' };

const OUTCOMES = {
  login: { kind: 'misconfigured', code: 'auth_failed', text: 'refused the credentials' },
  account: { ...ACCOUNT, text: 'does not let this account send' },
  /** An account on trial reaches some addresses, so this one refusal does not rest it. */
  reach: { ...ACCOUNT, recipientOnly: true, text: 'does not let this account send there' },
  sender: { kind: 'misconfigured', ...SENDER },
  callersSender: { ...ONE_MAIL, ...SENDER, providerOnly: true },
  quota: {
    kind: 'retryable',
    code: 'quota_exceeded',
    text: 'says that the quota is spent',
    retryAfterMs: QUOTA_WAIT_MS,
  },
  rate: {
    kind: 'retryable',
    code: 'rate_limited',
    text: 'wants mail more slowly',
    retryAfterMs: RATE_WAIT_MS,
  },
  down: { kind: 'retryable', code: 'provider_unavailable', text: 'is unavailable' },
  unsure: { kind: 'uncertain', code: 'provider_unavailable', text: 'may or may not have taken it' },
  dead: {
    ...ONE_MAIL,
    kind: 'gone',
    code: 'recipient_refused',
    text: 'no longer sends to this address',
  },
  message: { ...ONE_MAIL, ...MESSAGE },
  /** This vendor's own limit, or a reason that we do not know: a backup may well take it. */
  doubt: { ...ONE_MAIL, ...MESSAGE, providerOnly: true },
} satisfies Record<string, Outcome>;

export type Fault = keyof typeof OUTCOMES;

/** The first match wins. Patterns see `403 name text` in lower case, less addresses and links. */
export type FaultRules = [fault: Fault, pattern: RegExp][];

export interface Refusal {
  status: number;
  /** The vendor's own name or number for the error, and its words. */
  reply: string;
  /** Where a pattern cannot tell. */
  fault?: Fault;
  retryAfterMs?: number;
}

const ADDRESS_OR_LINK = /\S*(@|:\/\/)\S*/g;
const MAX_REPLY_LENGTH = 1000;

export function faultOf({ status, reply, fault }: Refusal, rules: FaultRules): Fault {
  const words = reply.slice(0, MAX_REPLY_LENGTH).toLowerCase().replace(ADDRESS_OR_LINK, '');
  // After a server's error its words prove nothing: the mail may have been queued.
  if (status >= 500) return serverFaultKind(status) === 'retryable' ? 'down' : 'unsure';
  const known = fault ?? rules.find(([, pattern]) => pattern.test(`${status} ${words}`))?.[0];
  if (status === 429) return known === 'quota' ? known : 'rate';
  if (known) return known;
  if (status === 401) return 'login';
  if (status === 408) return 'down';
  // A redirect or an unknown path comes of a wrong base URL, region or domain.
  return status < 400 || [402, 403, 404, 405, 407].includes(status) ? 'account' : 'doubt';
}

/** `detail` must hold no secret. */
export function refused(vendor: string, fault: Fault, detail: string, waitMs?: number): SendError {
  const { kind, code, text, ...details }: Outcome = OUTCOMES[fault];
  if (waitMs !== undefined) details.retryAfterMs = waitMs;
  return new SendError(kind, code, `${vendor} ${text}: ${detail}`, details);
}

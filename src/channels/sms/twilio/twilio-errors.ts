import {
  SendError,
  type FailureKind,
  type SendErrorDetails,
} from '../../../notification/errors.js';

/** What follows from each kind of fault. */
const OUTCOMES = {
  optOut: { kind: 'gone' },
  recipient: { kind: 'rejected' },
  message: { kind: 'rejected' },
  handset: { kind: 'retryable', recipientOnly: true },
  account: { kind: 'misconfigured' },
  /** The account works, but not for this number, so it is not rested. */
  reach: { kind: 'misconfigured', recipientOnly: true },
  busy: { kind: 'retryable' },
  quota: { kind: 'retryable', retryAfterMs: 15 * 60_000 },
  /** It ends the message only if no other account takes it. */
  doubt: { kind: 'rejected', providerOnly: true },
} satisfies Record<string, SendErrorDetails & { kind: FailureKind }>;

type Fault = keyof typeof OUTCOMES;

const BAD_SENDER = 'the sender cannot be used; check TWILIO_FROM and TWILIO_MESSAGING_SERVICE_SID';
const BAD_SERVICE = 'the Messaging Service cannot send; check TWILIO_MESSAGING_SERVICE_SID';

const MEANINGS: Record<string, [Fault, string]> = {
  20003: ['account', 'wrong credentials; check TWILIO_AUTH_TOKEN or the API key'],
  20005: ['account', 'the account is not active'],
  20429: ['busy', 'too many requests'],
  21211: ['recipient', 'not a valid number'],
  21212: ['account', BAD_SENDER],
  21267: ['account', BAD_SENDER],
  21408: ['doubt', 'the account may not send to this region'],
  21602: ['message', 'the text is empty'],
  21603: ['account', BAD_SENDER],
  // Also given when the sender is fine, but cannot reach this one country.
  21606: ['reach', BAD_SENDER],
  21607: ['account', BAD_SENDER],
  21608: ['reach', 'a trial account reaches only verified numbers'],
  21609: ['account', 'the callback URL is not usable; check PUBLIC_URL'],
  21610: ['optOut', 'the recipient has opted out'],
  21611: ['busy', "the sender's queue is full"],
  21612: ['reach', 'no route from this sender to this number'],
  21614: ['recipient', 'not a mobile number'],
  21617: ['message', 'the text is too long'],
  21659: ['account', BAD_SENDER],
  21660: ['account', BAD_SENDER],
  21661: ['account', BAD_SENDER],
  21701: ['account', BAD_SERVICE],
  21703: ['reach', BAD_SERVICE],
  21704: ['account', BAD_SERVICE],
  21705: ['account', BAD_SERVICE],
  30001: ['busy', "the sender's queue is full"],
  30002: ['account', 'the account is suspended'],
  30003: ['handset', 'the handset is unreachable'],
  // No proof of an opt-out: a filter, a do-not-disturb list and no signal give it too.
  30004: ['message', 'this message was blocked'],
  30005: ['recipient', 'unknown handset'],
  30006: ['recipient', 'a landline or an unreachable carrier'],
  30007: ['message', 'filtered by Twilio or the carrier'],
  30008: ['handset', 'not delivered, for no known reason'],
  30032: ['account', 'the toll-free sender is not verified'],
  30034: ['account', 'the sender is not registered for US 10DLC'],
  30450: ['recipient', 'blocked as suspected fraud'],
  30453: ['recipient', 'blocked as suspected fraud'],
  63038: ['quota', "the account's daily limit is spent"],
};

export interface TwilioRefusal {
  /** The HTTP status. A receipt has none. */
  status?: number;
  code?: unknown;
  /** Twilio's own words, already safe to show. */
  reply?: string;
  retryAfterMs?: number;
}

export function twilioFailure({ status, code, reply, retryAfterMs }: TwilioRefusal): SendError {
  const number = /^\d{1,6}$/.exec(String(code))?.[0];
  const [fault = faultOf(status), meaning] = (number && MEANINGS[number]) || [];
  const name = number ? `twilio_${number}` : status ? `http_${status}` : 'undelivered';
  const heading = number ? `error ${number}` : status ? `HTTP ${status}` : 'no delivery';
  const message = `Twilio reported ${heading}${meaning ? `: ${meaning}` : ''}${reply ? ` (${reply})` : ''}`;
  // Creating a message has no idempotency key, and a server may fail after it has queued one.
  if (status && status >= 500) return new SendError('uncertain', name, message, { retryAfterMs });
  const { kind, ...details } = OUTCOMES[fault];
  return new SendError(kind, name, message, { ...details, ...(retryAfterMs && { retryAfterMs }) });
}

function faultOf(status = 400): Fault {
  if (status === 408 || status === 429) return 'busy';
  return status < 400 || [401, 402, 403, 404, 405].includes(status) ? 'account' : 'doubt';
}

import { SendError, type FailureKind } from '../../../notification/errors.js';

interface Meaning {
  kind: FailureKind;
  text: string;
  recipientOnly?: boolean;
}

const BAD_SENDER = 'the sender cannot be used; check TWILIO_FROM and TWILIO_MESSAGING_SERVICE_SID';

const MEANINGS: Record<string, Meaning> = {
  20003: {
    kind: 'misconfigured',
    text: 'wrong credentials; check TWILIO_AUTH_TOKEN or the API key',
  },
  20429: { kind: 'retryable', text: 'too many requests' },
  21211: { kind: 'rejected', text: 'not a valid number' },
  21212: { kind: 'misconfigured', text: BAD_SENDER },
  21408: { kind: 'rejected', text: 'the account may not send to this region' },
  21603: { kind: 'misconfigured', text: BAD_SENDER },
  // Also given when the sender is fine, but cannot reach this one country.
  21606: { kind: 'misconfigured', text: BAD_SENDER, recipientOnly: true },
  21608: { kind: 'rejected', text: 'a trial account reaches only verified numbers' },
  21609: { kind: 'misconfigured', text: 'the callback URL is not usable; check PUBLIC_URL' },
  21610: { kind: 'gone', text: 'the recipient has opted out' },
  21611: { kind: 'retryable', text: "the sender's queue is full" },
  21612: { kind: 'rejected', text: 'no route from this sender to this number' },
  21614: { kind: 'rejected', text: 'not a mobile number' },
  30001: { kind: 'retryable', text: "the sender's queue is full" },
  30002: { kind: 'misconfigured', text: 'the account is suspended' },
  30003: { kind: 'retryable', text: 'the handset is unreachable', recipientOnly: true },
  30004: { kind: 'gone', text: 'the recipient blocks these messages' },
  30005: { kind: 'rejected', text: 'unknown handset' },
  30006: { kind: 'rejected', text: 'a landline or an unreachable carrier' },
  30007: { kind: 'rejected', text: 'filtered by Twilio or the carrier' },
  30008: { kind: 'retryable', text: 'not delivered, for no known reason', recipientOnly: true },
  30034: { kind: 'misconfigured', text: 'the sender is not registered for US 10DLC' },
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
  const known = number ? MEANINGS[number] : undefined;
  const name = number ? `twilio_${number}` : status ? `http_${status}` : 'undelivered';
  const heading = number ? `error ${number}` : status ? `HTTP ${status}` : 'no delivery';
  const message = `Twilio reported ${heading}${known ? `: ${known.text}` : ''}${reply ? ` (${reply})` : ''}`;
  return new SendError(kindOf(status, known), name, message, {
    retryAfterMs,
    recipientOnly: known?.recipientOnly,
  });
}

function kindOf(status = 400, known?: Meaning): FailureKind {
  // Creating a message has no idempotency key, and a server may fail after it has queued one.
  if (status >= 500) return 'uncertain';
  if (known) return known.kind;
  if (status === 408 || status === 429) return 'retryable';
  return status < 400 || [401, 403, 404, 405].includes(status) ? 'misconfigured' : 'rejected';
}

// Maps each failure cause, from an SMTP relay or a vendor's API, to its retry and failover
// handling.
import type { FailureKind, SendErrorDetails } from '../../notification/errors.js';
import type { FailureCategory } from './reply-classifier.js';

/** A daily quota refills gradually, and frequent retries can prolong a block. */
const QUOTA_WAIT_MS = 15 * 60_000;
const RATE_WAIT_MS = 1000;

const ONE_MAIL = { kind: 'rejected', recipientOnly: true } as const;
/** Rejected by this provider only; a backup may accept the email. */
const ONE_PROVIDER = { ...ONE_MAIL, providerOnly: true } as const;

type Outcome = SendErrorDetails & { kind: FailureKind };

export const FAILURE_OUTCOMES = {
  dead: { kind: 'gone', recipientOnly: true },
  recipient: ONE_MAIL,
  message: ONE_MAIL,
  policy: ONE_PROVIDER,
  /** A limit specific to this provider, or an unrecognized reason. */
  unknown: ONE_PROVIDER,
  /** The address is on the provider's own suppression list. */
  listed: { ...ONE_PROVIDER, mayHaveOptedOut: true },
  callersSender: ONE_MAIL,
  sender: { kind: 'misconfigured' },
  login: { kind: 'misconfigured' },
  account: { kind: 'misconfigured' },
  relay: { kind: 'misconfigured' },
  /** A trial account can still reach some addresses, so this does not open the circuit. */
  destination_restricted: { kind: 'misconfigured', recipientOnly: true },
  quota: { kind: 'retryable', retryAfterMs: QUOTA_WAIT_MS },
  rate: { kind: 'retryable', retryAfterMs: RATE_WAIT_MS },
  too_many_connections: { kind: 'retryable' },
  session: { kind: 'retryable' },
  down: { kind: 'retryable' },
  maybe_sent: { kind: 'uncertain' },
} satisfies Record<FailureCategory, Outcome> & Record<string, Outcome>;

export type FailureCause = keyof typeof FAILURE_OUTCOMES;

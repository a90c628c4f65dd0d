export const FAILURE_KINDS = [
  'retryable',
  'rejected',
  'gone',
  'misconfigured',
  'uncertain',
] as const;

/**
 * - `retryable`: nothing was sent, and a later try may work.
 * - `rejected`: this message will never be taken.
 * - `gone`: the address is dead or has opted out.
 * - `misconfigured`: our own setup is wrong, so the address is not to blame.
 * - `uncertain`: the message may or may not have been taken.
 */
export type FailureKind = (typeof FAILURE_KINDS)[number];

/** A stable code and a sentence for people. Never holds a secret or the message's content. */
export interface Reason {
  code: string;
  message: string;
}

export interface SendErrorDetails {
  /** The wait that the provider asked for. */
  retryAfterMs?: number;
  /** The failure concerns this send alone, such as a full mailbox, so the circuit stays closed. */
  recipientOnly?: boolean;
  /** Another provider may accept what this one `rejected`, so the backups are tried first. */
  providerOnly?: boolean;
  /** The provider's own list bars the address, perhaps because the person unsubscribed there. */
  mayHaveOptedOut?: boolean;
  /** When the address died, in epoch milliseconds, if the provider knows. */
  goneAt?: number;
}

/** A failed send. It carries no `cause`, because vendor errors hold credentials. */
export class SendError extends Error {
  override readonly name = 'SendError';

  constructor(
    readonly kind: FailureKind,
    readonly code: string,
    message: string,
    readonly details: SendErrorDetails = {},
  ) {
    super(message);
  }

  get reason(): Reason {
    return { code: this.code, message: this.message };
  }
}

/** No provider could be tried just now, so this does not count as an attempt. */
export class NotAttemptedError extends SendError {
  constructor(retryAfterMs: number) {
    super('retryable', 'providers_unavailable', 'No provider of this channel can be tried now', {
      retryAfterMs,
    });
  }
}

export interface Issue {
  path: string;
  message: string;
}

/** The code of an {@link InvalidInputError} that lets a fallback take over. */
export const NO_ADDRESS = 'no_address';
/** The code for a push that browsers cannot take, though the user's other devices can. */
export const NOTHING_TO_SHOW = 'nothing_to_show';

/** Input that can never be sent, with the fields to change. */
export class InvalidInputError extends Error {
  override readonly name = 'InvalidInputError';

  constructor(
    readonly issues: Issue[],
    readonly code = 'invalid_request',
  ) {
    super(issues.map(({ path, message }) => (path ? `${path}: ${message}` : message)).join('; '));
  }

  static at(path: string, message: string, code?: string): InvalidInputError {
    return new InvalidInputError([{ path, message }], code);
  }
}

export type RejectionCode =
  | 'backlog_full'
  | 'batch_too_large'
  | 'idempotency_key_reused'
  | 'nothing_to_cancel'
  | 'nothing_to_retry'
  | 'template_changed'
  | 'too_early'
  | 'content_erased'
  | 'expired';

/** A valid request that cannot be carried out in the current state, such as a late cancel. */
export class RequestRejectedError extends Error {
  override readonly name = 'RequestRejectedError';

  constructor(
    readonly code: RejectionCode,
    message: string,
  ) {
    super(message);
  }
}

export function keyReused(): RequestRejectedError {
  return new RequestRejectedError(
    'idempotency_key_reused',
    'This idempotency key was used for a different request',
  );
}

export type RejectionCode =
  | 'backlog_full'
  | 'batch_too_large'
  | 'idempotency_key_reused'
  | 'nothing_to_cancel'
  | 'nothing_to_retry'
  | 'too_early'
  | 'content_erased'
  | 'expired';

/** A well-formed request that the state of things does not allow. */
export class Refusal extends Error {
  override readonly name = 'Refusal';

  constructor(
    readonly code: RejectionCode,
    message: string,
  ) {
    super(message);
  }
}

export function keyReused(): Refusal {
  return new Refusal(
    'idempotency_key_reused',
    'This idempotency key was used for a different request',
  );
}

import type { NotificationView, ProblemDetails } from './server-types.js';

/** A call that did not succeed. */
export abstract class NotifyError extends Error {
  /** Stable, for programs to act on. */
  abstract readonly code: string;
  /** The key that the call used. Repeating the call with it cannot send twice. */
  idempotencyKey?: string;
}

/** The service, or something in front of it, answered with a problem. */
export class NotifyApiError extends NotifyError {
  override readonly name: string = 'NotifyApiError';
  readonly status: number;
  readonly code: string;

  constructor(
    readonly problem: ProblemDetails,
    /** The wait that the answer asked for. */
    readonly retryAfterMs?: number,
  ) {
    super(problem.detail);
    this.status = problem.status;
    this.code = problem.code;
  }
}

/** The notification was accepted and waited for, and ended with nothing sent. */
export class NotSentError extends NotifyApiError {
  override readonly name = 'NotSentError';

  constructor(
    problem: ProblemDetails,
    readonly notification: NotificationView,
  ) {
    super(problem);
  }
}

/** No answer came, so the request may or may not have been carried out. */
export class NotifyConnectionError extends NotifyError {
  override readonly name = 'NotifyConnectionError';

  constructor(
    readonly code: 'timeout' | 'unreachable',
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

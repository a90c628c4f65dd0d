import type { ErrorRules } from '../api/vendor-error.js';

/** Classifies both API errors and the reason in an `email.failed` event. */
export const RESEND_ERRORS: ErrorRules = [
  ['login', /^4.. (missing|invalid|restricted|suspended)_api_key|api key is (invalid|not active)/],
  ['quota', /^4.. ((daily|monthly)_quota_exceeded|reached_\w+_quota)/],
  // An earlier request with this idempotency key is in flight, or was accepted with another body.
  ['maybe_sent', /^409 /],
  ['destination_restricted', /only send testing emails/],
  [
    'sender',
    /^4.. invalid_from_address|invalid `from`|domain is not verified|not authorized to send emails from/,
  ],
  ['unknown', /^4.. invalid_attachment|non-ascii|too (large|many)|exceed/],
  ['message', /^4(00|22) (validation_error|missing_required_field|invalid_parameter)/],
];

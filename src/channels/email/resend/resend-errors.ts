import type { ErrorRules } from '../api/vendor-error.js';

/** For an answer, and for the reason in an `email.failed` event. */
export const RESEND_ERRORS: ErrorRules = [
  ['login', /^4.. (missing|invalid|restricted|suspended)_api_key|api key is (invalid|not active)/],
  ['quota', /^4.. ((daily|monthly)_quota_exceeded|reached_\w+_quota)/],
  // The first request with this key is still under way, or was taken with another body.
  ['unsure', /^409 /],
  ['destination_restricted', /only send testing emails/],
  [
    'sender',
    /^4.. invalid_from_address|invalid `from`|domain is not verified|not authorized to send emails from/,
  ],
  ['unknown', /^4.. invalid_attachment|non-ascii|too (large|many)|exceed/],
  ['message', /^4(00|22) (validation_error|missing_required_field|invalid_parameter)/],
];

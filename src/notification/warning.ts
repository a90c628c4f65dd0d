import type { Reason } from './errors.js';
import type { SendResult } from './notification.strategy.js';

/** A result holds one warning, so a second one's text is appended to the first. */
export function withWarning(result: SendResult, warning: Reason | undefined): SendResult {
  if (!warning) return result;
  const both = result.warning && `${warning.message}. ${result.warning.message}`;
  return { ...result, warning: { code: warning.code, message: both ?? warning.message } };
}

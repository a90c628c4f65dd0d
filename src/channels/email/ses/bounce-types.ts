import type { Outcome } from '../api/mail-event.js';

/** Maps an SES bounce type and subtype to an outcome. Resend uses the same types. */
export function bounceOutcome(
  type: string,
  subType: string,
  diagnostic: string,
): Outcome | undefined {
  if (subType.includes('Suppress')) return 'listed';
  if (type === 'Permanent') return 'hard';
  // An out-of-office reply arrives as a generic bounce with no diagnostic, and is ignored.
  return diagnostic || !/^(General|Undetermined|)$/.test(subType) ? 'soft' : undefined;
}

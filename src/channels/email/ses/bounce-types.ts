import type { Outcome } from '../api/mail-event.js';

/** What a bounce of this type and subtype means at SES, and at Resend, which passes them on. */
export function bounceOutcome(
  type: string,
  subType: string,
  diagnostic: string,
): Outcome | undefined {
  if (subType.includes('Suppress')) return 'listed';
  if (type === 'Permanent') return 'hard';
  // An absence note comes as a bounce of no particular kind, in which no server refused anything.
  return diagnostic || !/^(General|Undetermined|)$/.test(subType) ? 'soft' : undefined;
}

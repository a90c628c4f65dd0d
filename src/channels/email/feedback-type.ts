/**
 * Whether a feedback type (RFC 5965) is a person's complaint, unlike the automatic `auth-failure`.
 */
export function isComplaint(feedbackType: string): boolean {
  return /^(abuse|fraud|opt-out|other)\b/i.test(feedbackType);
}

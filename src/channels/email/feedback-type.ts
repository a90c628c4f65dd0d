/** Whether a person complained, by a report's type (RFC 5965). In `auth-failure` none had a say. */
export function isComplaint(feedbackType: string): boolean {
  return /^(abuse|fraud|opt-out|other)\b/i.test(feedbackType);
}

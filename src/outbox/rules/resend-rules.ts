// The failover or retry that follows a failure in a receipt. Nothing here does I/O.
import { consequencesOf, type Failure } from '../../notification/failure-policy.js';
import type { Delivery, Notification } from '../../notification/records.js';
import { canRetry, resend } from './delivery-rules.js';
import { retryDelayMs, type RetryPolicy } from './retry-policy.js';

/** What a channel can do after a receipt reports a failure. */
export interface Recovery {
  /** The length of the channel's failover chain. */
  providers: number;
  retry?: RetryPolicy;
}

/**
 * The delay before a message that failed in a receipt is sent again, or undefined if it is not.
 * Each other provider is tried at once, and then retries back off.
 */
export function resendDelayMs(
  { category }: Notification,
  { failedReceipts = 0, tries }: Delivery,
  failure: Failure | undefined,
  { providers, retry: policy }: Recovery,
): number | undefined {
  if (!failure) return undefined;
  const { failover, retry } = consequencesOf(failure, { category, inReceipt: true });
  if (failover && failedReceipts + 1 < providers) return 0;
  return retry && policy
    ? retryDelayMs(policy, tries + 1, failure.details?.retryAfterMs)
    : undefined;
}

/** Sends a delivery again that a receipt has just failed, unless a fallback has already taken over. */
export function resendAfter(
  { deliveries, contentBytes, userErased, expiresAt = Infinity }: Notification,
  delivery: Delivery,
  delayMs: number,
  now: number,
): void {
  const isWanted =
    !delivery.withdrawn &&
    now + delayMs < expiresAt &&
    deliveries.every(({ step }) => step <= delivery.step);
  const isPossible = canRetry(delivery) && contentBytes > 0 && !userErased;
  if (!isWanted || !isPossible) return;
  delivery.failedReceipts = (delivery.failedReceipts ?? 0) + 1;
  if (delayMs > 0) delivery.tries++;
  delivery.tryLast = delivery.provider;
  resend(delivery, now + delayMs, now);
}

// How a provider's receipt changes a delivery. Nothing here does I/O.
import type { DeliveryReceipt, MessageReceipt } from '../../notification/capabilities.js';
import type { Reason } from '../../notification/errors.js';
import { isSameMessage } from '../../notification/message-id.js';
import type { Delivery, Notification } from '../../notification/records.js';
import { end, withdraw } from './delivery-rules.js';
import { resendAfter, resendDelayMs, type Recovery } from './resend-rules.js';
import { wentOut } from './status.js';

const MAX_RECEIPTS = 20;

/**
 * Applies a receipt, and returns whether it changed anything. Receipts rank sent < failed <
 * delivered < soft bounce < hard bounce, so the result is the same in any order.
 */
export function applyReceipt(
  notification: Notification,
  delivery: Delivery,
  receipt: DeliveryReceipt,
  recovery: Recovery,
  now: number,
): boolean {
  if (!advances(delivery, receipt)) return false;
  const { status, failure } = receipt;
  const delayMs =
    status === 'failed' ? resendDelayMs(notification, delivery, failure, recovery) : undefined;
  // Nothing can be sent again while the send is claimed.
  const awaitsAnswer = delayMs !== undefined && delivery.claimedAt !== undefined;
  if (awaitsAnswer || mayBeOfEitherCopy(delivery, receipt))
    return hold(delivery, receipt, recovery);
  const error = failure && { code: failure.code, message: failure.message };
  recordReceipt(delivery, receipt, status, error, now);
  if (receipt.bounced) delivery.softBounced = true;
  if (delayMs !== undefined && failure?.details?.recipientOnly) delivery.copiesSent = true;
  if (delayMs !== undefined) resendAfter(notification, delivery, delayMs, now);
  return true;
}

/** Applies the receipts that waited for the send's result, whose id tells which message they mean. */
export function applyHeldReceipts(notification: Notification, delivery: Delivery, now: number) {
  const { heldReceipts, claimedAt } = delivery;
  if (!heldReceipts || claimedAt !== undefined) return;
  delivery.heldReceipts = undefined;
  for (const { providers = 1, retry, ...receipt } of heldReceipts) {
    applyReceipt(
      notification,
      delivery,
      { type: 'delivery', ...receipt },
      { providers, retry },
      now,
    );
  }
}

export function recordReceipt(
  delivery: Delivery,
  { provider, providerMessageId, recipient }: MessageReceipt,
  status: DeliveryReceipt['status'],
  error: Reason | undefined,
  now: number,
): void {
  if (providerMessageId && !isSameMessage(providerMessageId, delivery.providerMessageId)) {
    delivery.providerMessageId = providerMessageId;
  }
  delivery.provider ??= provider;
  // The send's result normally sets these, unless the receipt came first or the result was lost.
  delivery.awaitsReceipt = true;
  if (recipient !== undefined) delivery.mayBounce = true;
  const entry = { at: now, status, error: error ?? null };
  delivery.receipts = [...(delivery.receipts ?? []), entry].slice(-MAX_RECEIPTS);
  end(delivery, status, error, now);
}

export function wasTried({ attempts, claimedAt }: Delivery): boolean {
  return attempts.length > 0 || claimedAt !== undefined;
}

/** Whether the receipt is about a message from before a resend. Some providers reuse the id. */
export function isAboutFormerMessage(delivery: Delivery, receipt: MessageReceipt): boolean {
  if (receipt.resends !== undefined && receipt.resends < (delivery.resends ?? 0)) return true;
  const isNamed = (id?: string) => isSameMessage(id, receipt.providerMessageId);
  return (delivery.formerMessageIds ?? []).some(isNamed) && !isNamed(delivery.providerMessageId);
}

function advances(delivery: Delivery, receipt: DeliveryReceipt): boolean {
  if (!wasTried(delivery) || delivery.bounced || delivery.softBounced) return false;
  if (isAboutFormerMessage(delivery, receipt)) return false;
  if (receipt.status === 'delivered') return delivery.status !== 'delivered';

  if (isAboutOtherCopy(delivery, receipt)) return false;
  if (delivery.status === 'delivered') return receipt.bounced === true;
  const isReported = delivery.providerMessageId ?? delivery.receipts?.length;
  if (delivery.status === 'failed' && isReported) return receipt.bounced === true;
  if (receipt.status === 'sent') return !wentOut(delivery.status);
  return delivery.status !== 'canceled' && delivery.status !== 'expired';
}

/** Whether the receipt may be about an earlier uncertain send or about the send in progress. */
function mayBeOfEitherCopy({ status, attempts }: Delivery, receipt: DeliveryReceipt): boolean {
  if (status !== 'sending' || receipt.status === 'delivered') return false;
  return attempts.some(({ outcome }) => outcome === 'uncertain');
}

function hold(delivery: Delivery, receipt: DeliveryReceipt, recovery: Recovery): boolean {
  const { status, provider, providerMessageId, recipient, failure, bounced } = receipt;
  const { heldReceipts = [] } = delivery;
  const isRepeat = heldReceipts.some(
    (held) => held.status === status && held.providerMessageId === providerMessageId,
  );
  const held = { status, provider, providerMessageId, recipient, failure, bounced, ...recovery };
  if (!isRepeat) delivery.heldReceipts = [...heldReceipts, held].slice(-MAX_RECEIPTS);
  return !isRepeat;
}

/** Whether the receipt is about a duplicate that an uncertain send left. */
function isAboutOtherCopy(delivery: Delivery, receipt: DeliveryReceipt): boolean {
  const [ours, theirs] = [delivery.providerMessageId, receipt.providerMessageId];
  if (!ours || !theirs || isSameMessage(ours, theirs)) return false;
  if (receipt.recipient === undefined) return true;
  // A vendor that we never called got the mail through a relay, so its message id differs from
  // ours.
  return delivery.attempts.some(
    ({ provider, outcome }) =>
      provider === null ||
      (provider === receipt.provider && (outcome === 'sent' || outcome === 'uncertain')),
  );
}

const SEEN = { code: 'seen', message: 'The user saw the notification before this fallback left' };
/** Marks an inbox item as seen, which cancels its fallbacks. */
export function acknowledge({ deliveries }: Notification, deliveryId: string, now: number): void {
  const seen = deliveries.find(({ id }) => id === deliveryId);
  if (seen?.status !== 'sent') return;
  seen.receipts = [{ at: now, status: 'delivered', error: null }];
  end(seen, 'delivered', undefined, now);
  for (const delivery of deliveries) if (delivery.step > seen.step) withdraw(delivery, SEEN, now);
}

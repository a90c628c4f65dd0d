// How a provider's later word changes a delivery. Nothing here does I/O.
import type { DeliveryReceipt, MessageReceipt } from '../../notification/capabilities.js';
import type { Reason } from '../../notification/errors.js';
import { isSameMessage } from '../../notification/message-id.js';
import type { Delivery, Notification } from '../../notification/records.js';
import { passToBackup } from './backup-rules.js';
import { end } from './delivery-rules.js';
import { wentOut } from './status.js';

const MAX_RECEIPTS = 20;

/**
 * Receipts rank sent < failed < delivered < bounced, so the result is the same in any order. Gives
 * whether this one was news. `providers` is the length of the channel's failover line.
 */
export function applyReceipt(
  notification: Notification,
  delivery: Delivery,
  receipt: DeliveryReceipt,
  providers: number,
  now: number,
): boolean {
  if (!advances(delivery, receipt)) return false;
  const { status, failure } = receipt;
  const blamesAccount = failure?.kind === 'misconfigured';
  // No backup can start while the send is claimed.
  const awaitsBackup = blamesAccount && providers > 1 && delivery.claimedAt !== undefined;
  if (awaitsBackup || mayBeOfEitherCopy(delivery, receipt)) {
    return hold(delivery, receipt, providers);
  }
  const error = failure && { code: failure.code, message: failure.message };
  recordReceipt(delivery, receipt, status, error, now);
  if (blamesAccount) passToBackup(notification, delivery, providers, now);
  return true;
}

/** Once the send has answered, its id tells which copy each of them spoke of. */
export function applyHeldReceipts(notification: Notification, delivery: Delivery, now: number) {
  const { heldReceipts, claimedAt } = delivery;
  if (!heldReceipts || claimedAt !== undefined) return;
  delivery.heldReceipts = undefined;
  for (const { providers = 1, ...receipt } of heldReceipts) {
    applyReceipt(notification, delivery, { type: 'delivery', ...receipt }, providers, now);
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
  // These come with the send's own answer, unless this receipt has beaten it or it was lost.
  delivery.awaitsReceipt = true;
  if (recipient !== undefined) delivery.mayBounce = true;
  const entry = { at: now, status, error: error ?? null };
  delivery.receipts = [...(delivery.receipts ?? []), entry].slice(-MAX_RECEIPTS);
  end(delivery, status, error, now);
}

export function wasTried({ attempts, claimedAt }: Delivery): boolean {
  return attempts.length > 0 || claimedAt !== undefined;
}

/** It speaks of a message from before a retry by hand. Some providers give both the same id. */
export function isAboutFormerMessage(delivery: Delivery, receipt: MessageReceipt): boolean {
  const isNamed = (id?: string) => isSameMessage(id, receipt.providerMessageId);
  return (delivery.formerMessageIds ?? []).some(isNamed) && !isNamed(delivery.providerMessageId);
}

function advances(delivery: Delivery, receipt: DeliveryReceipt): boolean {
  if (!wasTried(delivery) || delivery.status === 'delivered' || delivery.bounced) return false;
  if (receipt.status === 'delivered') return true;

  if (isAboutFormerMessage(delivery, receipt) || isAboutOtherCopy(delivery, receipt)) return false;
  const isReported = delivery.providerMessageId ?? delivery.receipts?.length;
  if (delivery.status === 'failed' && isReported) return false;
  if (receipt.status === 'sent') return !wentOut(delivery.status);
  return delivery.status !== 'canceled' && delivery.status !== 'expired';
}

/** It may be about an uncertain copy, or have beaten the answer for the one now being sent. */
function mayBeOfEitherCopy({ status, attempts }: Delivery, receipt: DeliveryReceipt): boolean {
  if (status !== 'sending' || receipt.status === 'delivered') return false;
  return attempts.some(({ outcome }) => outcome === 'uncertain');
}

function hold(delivery: Delivery, receipt: DeliveryReceipt, providers: number): boolean {
  const { status, provider, providerMessageId, recipient, failure } = receipt;
  const { heldReceipts = [] } = delivery;
  const isRepeat = heldReceipts.some(
    (held) => held.status === status && held.providerMessageId === providerMessageId,
  );
  const held = { status, provider, providerMessageId, recipient, failure, providers };
  if (!isRepeat) delivery.heldReceipts = [...heldReceipts, held].slice(-MAX_RECEIPTS);
  return !isRepeat;
}

/** An uncertain send may have left a copy beside the one that counts. */
function isAboutOtherCopy(delivery: Delivery, receipt: DeliveryReceipt): boolean {
  const [ours, theirs] = [delivery.providerMessageId, receipt.providerMessageId];
  if (!ours || !theirs || isSameMessage(ours, theirs)) return false;
  if (receipt.recipient === undefined) return true;
  // A vendor that never took a mail from us got it from a relay, whose id it does not know.
  return delivery.attempts.some(
    ({ provider, outcome }) =>
      provider === null ||
      (provider === receipt.provider && (outcome === 'sent' || outcome === 'uncertain')),
  );
}

// What follows for a notification from its deliveries and the time. Nothing here does I/O.
import type { Reason } from '../../notification/errors.js';
import type { Delivery, Notification, Target } from '../../notification/records.js';
import { erasedKey } from '../../storage/idempotency-keys.js';
import { newId } from '../../storage/ids.js';
import { createDelivery, end, withdraw } from './delivery-rules.js';
import { applyHeldReceipts } from './receipt-rules.js';
import {
  isConfirmed,
  isSuperseded,
  isUnderWay,
  isWaiting,
  statusOf,
  SUPERSEDED,
} from './status.js';

/** How long a fallback stays ready for a late bounce or `undelivered`. Twilio gives up after 10 hours. */
const RECEIPT_WINDOW_MS = 12 * 3_600_000;
export const BY_CALLER = { code: 'canceled', message: 'Canceled by the caller' };
const ERASED = 'Erased with its user';

/**
 * Applies expiry, fallbacks and status to a notification. It runs after every change, and is
 * idempotent.
 */
export function advance(notification: Notification, now: number): void {
  // A notification in a digest has no deliveries; it takes the digest's status.
  if (notification.digestId) return;
  const { deliveries, expiresAt } = notification;

  for (const delivery of deliveries) applyHeldReceipts(notification, delivery, now);
  if (expiresAt !== undefined && now >= expiresAt) expire(notification, now);
  while (shouldFallBack(notification, now)) fallBack(notification, now);
  if (!mayYetFallBack(notification, now)) notification.fallbacks = [];
  if (notification.fallbacks.length === 0) notification.fallbackAt = undefined;
  if (notification.userErased) deliveries.forEach(scrub);

  setTimer(notification, now);
  notification.status = statusOf(deliveries);
  const hasWork = notification.timer !== undefined || deliveries.some(({ job }) => job);
  notification.finishedAt = hasWork ? undefined : (notification.finishedAt ?? now);
}

/**
 * Starts `step` at `dueAt`, or the next fallback if nothing in it can be sent. Deliveries that
 * would wake the person wait for `afterQuietHours`, the end of their quiet hours.
 */
export function startStep(
  notification: Notification,
  step: Target[],
  dueAt: number,
  now: number,
  afterQuietHours = dueAt,
): void {
  const timeOf = ({ passive }: Target) => (passive ? dueAt : afterQuietHours);
  notification.deliveries.push(...step.map((each) => createDelivery(each, timeOf(each), now)));
  const next = isReachable(step) ? undefined : notification.fallbacks.shift();
  if (next) return startStep(notification, next, dueAt, now, afterQuietHours);
  const wakes = step.some(({ passive, unreachable }) => !passive && !unreachable);
  restartFallbackClock(notification, wakes ? afterQuietHours : dueAt);
}

export function isReachable(targets: Target[]): boolean {
  return targets.some(({ unreachable }) => !unreachable);
}

export function restartFallbackClock(notification: Notification, from: number): void {
  const { fallbackAfterMs, fallbacks } = notification;
  // A delivery that may still work is given up only for a fallback that has an address.
  const worthIt = fallbacks.some(isReachable);
  notification.fallbackAt = fallbackAfterMs && worthIt ? from + fallbackAfterMs : undefined;
}

export function cancel(notification: Notification, reason: Reason, now: number): void {
  notification.fallbacks = [];
  for (const delivery of notification.deliveries) withdraw(delivery, reason, now);
}

/** Whether a cancel would stop anything: a delivery that waits, or a fallback that may yet start. */
export function hasSomethingWaiting({ status, deliveries, fallbacks }: Notification): boolean {
  const mayFallBack = status !== 'sending' && fallbacks.length > 0 && !deliveries.some(isConfirmed);
  return mayFallBack || deliveries.some((delivery) => isWaiting(delivery.status));
}

/** Suppresses a notification before any attempt, and drops its fallbacks. */
export function suppress(notification: Notification, reason: Reason, now: number): void {
  notification.fallbacks = [];
  for (const delivery of notification.deliveries) {
    if (isWaiting(delivery.status)) end(delivery, 'suppressed', reason, now);
  }
  advance(notification, now);
}

/** Removes all personal data from a notification. Statuses, codes and times stay. */
export function eraseUser(notification: Notification, now: number): void {
  cancel(notification, { code: 'user_deleted', message: ERASED }, now);
  const { idempotency, userErased } = notification;
  if (idempotency && !userErased) notification.idempotency = { key: erasedKey(idempotency.key) };
  notification.userErased = true;
  notification.requestId = notification.cancelKey = undefined;
  notification.userId = notification.timeZone = notification.metadata = undefined;
  if (notification.digest) notification.digest.key = '';
}

function expire(notification: Notification, now: number): void {
  notification.fallbacks = [];
  for (const delivery of notification.deliveries) {
    if (!isWaiting(delivery.status)) continue;
    const { status, error, job } = delivery;
    const heldPastExpiry =
      status === 'scheduled' && job && job.runAt >= (notification.expiresAt ?? 0);
    const message = heldPastExpiry
      ? 'Quiet hours lasted past expiresAt; priority "high" passes them'
      : `Not sent by expiresAt${error ? `. Last failure: ${error.message}` : ''}`;
    end(delivery, 'expired', { code: 'expired', message }, now);
  }
}

function shouldFallBack({ fallbacks, deliveries, fallbackAt }: Notification, now: number): boolean {
  if (fallbacks.length === 0 || deliveries.some(isConfirmed)) return false;
  if (fallbackAt !== undefined && now >= fallbackAt) return true;
  // An unseen inbox item stays when its fallback starts, and must not hold up later steps.
  const latestStep = deliveries.at(-1)?.step ?? 0;
  return deliveries.every((each) => hasFailed(each) || (each.passive && each.step < latestStep));
}

function hasFailed(delivery: Delivery): boolean {
  return delivery.status === 'failed' || delivery.status === 'suppressed' || isSuperseded(delivery);
}

function fallBack(notification: Notification, now: number): void {
  const reason = { code: SUPERSEDED, message: 'A fallback took over after fallbackAfterSeconds' };
  for (const each of notification.deliveries) if (!each.passive) withdraw(each, reason, now);
  const step = notification.fallbacks.shift() ?? [];
  // After a timeout the next step must start at once, so no address is looked up again.
  const isTimeout = notification.fallbackAt !== undefined && now >= notification.fallbackAt;
  startStep(notification, isTimeout ? step : step.map(lookUpAgain), now, now);
}

/** A fallback for which the profile had no address at acceptance asks the profile again. */
function lookUpAgain(target: Target): Target {
  return target.to === null && target.fromProfile ? { ...target, unreachable: undefined } : target;
}

function mayYetFallBack({ fallbacks, deliveries, fallbackAt }: Notification, now: number): boolean {
  if (fallbacks.length === 0) return false;
  const confirmed = deliveries.filter(isConfirmed);
  if (confirmed.length > 0) {
    return confirmed.every((each) => each.mayBounce && now < receiptsDueBy([each]));
  }
  if (fallbackAt !== undefined || deliveries.some(({ status }) => isUnderWay(status))) return true;
  return now < receiptsDueBy(deliveries);
}

function receiptsDueBy(deliveries: Delivery[]): number {
  const open = deliveries.filter(
    ({ status, mayBounce }) => status === 'sent' || (status === 'delivered' && mayBounce),
  );
  return Math.max(0, ...open.map(({ updatedAt }) => updatedAt + RECEIPT_WINDOW_MS));
}

/**
 * Gives the notification its own timer job, so a stalled channel cannot delay expiry or a fallback.
 */
function setTimer(notification: Notification, now: number): void {
  const { deliveries, fallbacks, expiresAt, fallbackAt, timer } = notification;
  const canFallBack = fallbacks.length > 0;
  const moments = [
    canFallBack || deliveries.some(({ status }) => isUnderWay(status)) ? expiresAt : undefined,
    fallbackAt,
    canFallBack ? receiptsDueBy(deliveries) : undefined,
  ];
  const runAt = Math.min(...moments.filter((at): at is number => at !== undefined && at > now));
  if (runAt === Infinity) notification.timer = undefined;
  else if (runAt !== timer?.runAt) notification.timer = { id: newId(now), runAt };
}

/** Removes the address, and the error messages too, since providers quote addresses in them. */
function scrub(delivery: Delivery): void {
  delivery.to = null;
  delivery.reports = delivery.heldReceipts = delivery.fromProfile = undefined;
  delivery.unreachable &&= { code: delivery.unreachable.code, message: ERASED };
  for (const holder of [delivery, ...delivery.attempts, ...(delivery.receipts ?? [])]) {
    if (holder.error) holder.error = { code: holder.error.code, message: ERASED };
  }
}

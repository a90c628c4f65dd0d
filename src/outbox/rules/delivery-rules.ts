// How one delivery moves between statuses. Nothing here does I/O.
import { NotAttemptedError, SendError, type Reason } from '../../notification/errors.js';
import { consequencesOf } from '../../notification/failure-policy.js';
import type { Attempt, SendResult } from '../../notification/notification.strategy.js';
import { newId } from '../../storage/ids.js';
import type { Delivery, DeliveryStatus, Notification, Target } from '../../notification/records.js';
import { retryDelayMs, type RetryPolicy } from './retry-policy.js';
import { isWaiting } from './status.js';

/** The result of handing a delivery to its strategy. */
export interface SendReport {
  attempts: Attempt[];
  outcome: SendResult | SendError;
}

export function createDelivery(target: Target, dueAt: number, now: number): Delivery {
  const { id, method, route, to, step, unreachable, passive, live, fromProfile } = target;
  const delivery: Delivery = {
    id,
    method,
    route,
    to,
    step,
    unreachable,
    passive,
    live,
    fromProfile,
    status: 'queued',
    createdAt: now,
    updatedAt: now,
    tries: 0,
    attempts: [],
  };
  if (unreachable) end(delivery, 'failed', unreachable, now);
  else schedule(delivery, dueAt, now);
  return delivery;
}

export function schedule(delivery: Delivery, dueAt: number, now: number): void {
  enqueue(delivery, dueAt > now ? 'scheduled' : 'queued', dueAt, now);
}

export function end(
  delivery: Delivery,
  status: Exclude<DeliveryStatus, 'scheduled' | 'queued' | 'sending'>,
  error: Reason | undefined,
  now: number,
): void {
  Object.assign(delivery, { status, error, updatedAt: now });
  // A worker in mid-send keeps its job, so that its attempt is still recorded.
  if (delivery.claimedAt === undefined) delivery.job = undefined;
}

/** Cancels a waiting delivery. A send in progress cannot be stopped, but will not be retried. */
export function withdraw(delivery: Delivery, reason: Reason, now: number): void {
  if (isWaiting(delivery.status)) end(delivery, 'canceled', reason, now);
  else if (delivery.status === 'sending') delivery.withdrawn = reason;
}

export function claim(delivery: Delivery, now: number): void {
  Object.assign(delivery, { status: 'sending', claimedAt: now, updatedAt: now });
}

/** The report for a send whose worker died before it recorded a result. */
export function lostInFlight(claimedAt: number): SendReport {
  const outcome = new SendError(
    'uncertain',
    'worker_lost',
    'The process stopped during this send, so it may or may not have gone out',
  );
  const attempt = { provider: null, startedAt: claimedAt, durationMs: null };
  return { outcome, attempts: [{ ...attempt, outcome: outcome.kind, error: outcome.reason }] };
}

/** Applies the result of a send. Failover has already happened within the strategy. */
export function settle(
  notification: Notification,
  delivery: Delivery,
  { attempts, outcome }: SendReport,
  policy: RetryPolicy,
  now: number,
): void {
  delivery.attempts.push(...attempts);
  delivery.claimedAt = delivery.job = undefined;
  delivery.provider = attempts.at(-1)?.provider ?? delivery.provider;
  // A receipt that arrived first is newer than the send's own result, so it wins.
  if (delivery.status !== 'sending') return;

  if (!(outcome instanceof SendError)) {
    delivery.providerMessageId = outcome.providerMessageId;
    delivery.awaitsReceipt = outcome.awaitsReceipt;
    delivery.mayBounce = outcome.mayBounce;
    return end(delivery, 'sent', outcome.warning, now);
  }
  if (outcome.kind === 'uncertain' && notification.onUncertain === 'stop') {
    // The person may already have the message, so a fallback would risk a duplicate too.
    notification.fallbacks = [];
    return end(delivery, 'failed', outcome.reason, now);
  }
  if (delivery.withdrawn) return end(delivery, 'canceled', delivery.withdrawn, now);
  if (!consequencesOf(outcome).retry) return end(delivery, 'failed', outcome.reason, now);

  const { retryAfterMs = 0 } = outcome.details;
  if (outcome instanceof NotAttemptedError) {
    return enqueue(delivery, 'queued', now + Math.ceil(retryAfterMs), now);
  }
  const delayMs = retryDelayMs(policy, ++delivery.tries, retryAfterMs);
  if (delayMs === undefined) return end(delivery, 'failed', outcome.reason, now);
  delivery.error = outcome.reason;
  enqueue(delivery, 'queued', now + delayMs, now);
}

export function canRetry({ status, unreachable, claimedAt }: Delivery): boolean {
  return status === 'failed' && !unreachable && claimedAt === undefined;
}

/** Starts a failed delivery afresh, with its history kept. */
export function revive(delivery: Delivery, now: number): void {
  delivery.error = delivery.withdrawn = delivery.tryLast = delivery.failedReceipts = undefined;
  delivery.tries = 0;
  resend(delivery, now, now);
}

/** Queues the delivery again, and marks earlier messages so that their receipts are ignored. */
export function resend(delivery: Delivery, runAt: number, now: number): void {
  const { providerMessageId, awaitsReceipt, formerMessageIds = [] } = delivery;
  if (providerMessageId || awaitsReceipt) {
    delivery.resends = (delivery.resends ?? formerMessageIds.length) + 1;
  }
  if (providerMessageId) delivery.formerMessageIds = [...formerMessageIds, providerMessageId];
  delivery.providerMessageId = delivery.awaitsReceipt = undefined;
  delivery.mayBounce = delivery.bounced = delivery.softBounced = undefined;
  enqueue(delivery, 'queued', runAt, now);
}

function enqueue(delivery: Delivery, status: 'scheduled' | 'queued', runAt: number, now: number) {
  Object.assign(delivery, { status, job: { id: newId(now), runAt }, updatedAt: now });
}

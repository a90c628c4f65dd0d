// What follows when an account's fault shows only in a receipt. Nothing here does I/O.
import type { Delivery, Notification } from '../../notification/records.js';
import { canRetry, revive } from './delivery-rules.js';

/**
 * Twilio takes an SMS from a suspended account or an unregistered sender, and fails it later. Each
 * other provider of the line then gets one turn, unless a fallback has already taken over.
 */
export function passToBackup(
  { deliveries, contentBytes, userErased, expiresAt = Infinity }: Notification,
  delivery: Delivery,
  providers: number,
  now: number,
): void {
  const turns = 1 + (delivery.formerMessageIds?.length ?? 0);
  const isWanted =
    !delivery.withdrawn && now < expiresAt && deliveries.every(({ step }) => step <= delivery.step);
  const isPossible = canRetry(delivery) && contentBytes > 0 && !userErased;
  if (turns >= providers || !isWanted || !isPossible) return;
  revive(delivery, now);
  delivery.tryLast = delivery.provider;
}

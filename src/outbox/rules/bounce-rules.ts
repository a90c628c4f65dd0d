// What mail adds to receipts: copies to other people, and news that comes after `delivered`.
import type { BounceReceipt, MessageReceipt } from '../../notification/capabilities.js';
import type { Delivery } from '../../notification/records.js';
import { addressKey } from '../../notification/user.js';
import { isAboutFormerMessage, recordReceipt } from './receipt-rules.js';

/** A bounce and a complaint from every cc and bcc. */
const MAX_REPORTS = 202;

/** One that names another address is about a cc or a bcc. */
export function isAboutRecipient({ to }: Delivery, { recipient }: MessageReceipt): boolean {
  return recipient === undefined || (to !== null && addressKey(recipient) === addressKey(to));
}

/** A hard bounce outranks every other receipt, in any order. Returns whether it is news. */
export function applyBounce(delivery: Delivery, bounce: BounceReceipt, now: number): boolean {
  if (delivery.bounced || isAboutFormerMessage(delivery, bounce)) return false;
  delivery.bounced = true;
  if (delivery.status !== 'canceled' && delivery.status !== 'expired') {
    recordReceipt(delivery, bounce, 'failed', bounce.reason, now);
  }
  return true;
}

/** Returns whether it is news. A repeat must not bring back a suppression that was since lifted. */
export function noteReport(delivery: Delivery, type: string, address: string): boolean {
  const report = `${type} ${addressKey(address)}`;
  const { reports = [] } = delivery;
  if (reports.includes(report) || reports.length >= MAX_REPORTS) return false;
  delivery.reports = [...reports, report];
  return true;
}

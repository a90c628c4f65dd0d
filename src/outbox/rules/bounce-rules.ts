// Receipt rules for mail alone: reports about copies, and bounces that follow `delivered`.
import type { BounceReceipt, MessageReceipt } from '../../notification/capabilities.js';
import type { Delivery } from '../../notification/records.js';
import { addressKey } from '../../notification/user.js';
import { isAboutFormerMessage, recordReceipt } from './receipt-rules.js';

/** Room for a bounce and a complaint from every cc and bcc. */
const MAX_REPORTS = 202;

/** A receipt that names another address is about a cc or a bcc. */
export function isAboutRecipient({ to }: Delivery, { recipient }: MessageReceipt): boolean {
  return recipient === undefined || (to !== null && addressKey(recipient) === addressKey(to));
}

/** Applies a hard bounce, which outranks every other receipt. Returns false for a repeat. */
export function applyBounce(delivery: Delivery, bounce: BounceReceipt, now: number): boolean {
  if (delivery.bounced || isAboutFormerMessage(delivery, bounce)) return false;
  delivery.bounced = true;
  if (delivery.status !== 'canceled' && delivery.status !== 'expired') {
    recordReceipt(delivery, bounce, 'failed', bounce.reason, now);
  }
  return true;
}

/** Records a report, and returns false for a repeat, which must not restore a lifted suppression. */
export function noteReport(delivery: Delivery, type: string, address: string): boolean {
  const report = `${type} ${addressKey(address)}`;
  const { reports = [] } = delivery;
  if (reports.includes(report) || reports.length >= MAX_REPORTS) return false;
  delivery.reports = [...reports, report];
  return true;
}

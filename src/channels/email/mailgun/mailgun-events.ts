import { createHmac } from 'node:crypto';
import type { Clock } from '../../../notification/clock.js';
import type { ReceiptReader } from '../../vendor.js';
import { parseJson, textAt, valueAt } from '../api/json.js';
import { isSameSecret, receiptsOf, type MailEvent, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { MailgunOptions } from './mailgun.provider.js';

/** Longer than Mailgun's 8 hours of retries, and shorter than the retention of used tokens. */
const MAX_AGE_MS = 3 * 86_400_000;

const OUTCOMES = new Map<string, Outcome>([
  ['accepted', 'sent'],
  ['delivered', 'delivered'],
  ['complained', 'complaint'],
  ['unsubscribed', 'unsubscribe'],
  ['rejected', 'dropped'],
]);

/**
 * Mailgun signs only a timestamp and a token, not the event, so each receipt carries a one-time
 * token against replay.
 */
export function mailgunEvents(
  { webhookSigningKey = '' }: MailgunOptions,
  clock: Clock,
): ReceiptReader {
  return ({ body }) => {
    const json = parseJson(body);
    const field = (name: string) => textAt(json, `signature.${name}`);
    const signed = field('timestamp') + field('token');
    const expected = createHmac('sha256', webhookSigningKey).update(signed).digest('hex');
    const isRecent = Math.abs(clock.now() - Number(field('timestamp')) * 1000) < MAX_AGE_MS;
    // For a subaccount's domain, `parent-signature` is made with the parent account's key.
    const signatures = [field('signature'), field('parent-signature')];
    if (!isRecent || !signatures.some((each) => isSameSecret(each, expected))) return undefined;

    const [receipt] = receiptsOf('mailgun', eventIn(valueAt(json, 'event-data')));
    // Deduplicate by signature, since the signed bytes can be re-split into another timestamp and
    // token.
    return [{ ...(receipt ?? { type: 'other' }), token: `mailgun:${expected}` }];
  };
}

function eventIn(data: unknown): MailEvent {
  const messageId = textAt(data, 'message.headers.message-id');
  const event = textAt(data, 'event');
  return {
    outcome: event === 'failed' ? failureIn(data) : OUTCOMES.get(event),
    recipient: textAt(data, 'recipient'),
    tag: textAt(data, `user-variables.${DELIVERY_TAG}`),
    messageId,
    vendorId: messageId,
    eventId: textAt(data, 'id'),
    status: textAt(data, 'delivery-status.enhanced-code'),
    diagnostic: replyIn(data),
    description: textAt(data, 'reject.reason'),
  };
}

function failureIn(data: unknown): Outcome {
  const reason = textAt(data, 'reason');
  if (textAt(data, 'severity') !== 'permanent') return 'sent';
  if (reason.startsWith('suppress-')) return 'listed';
  return reason === 'bounce' ? 'hard' : 'soft';
}

/** Reassembles the server's reply, which Mailgun splits across several fields. */
function replyIn(data: unknown): string {
  const field = (name: string) => textAt(data, `delivery-status.${name}`);
  const text = field('message') || field('description');
  const [code, status] = [field('code'), field('enhanced-code')];
  if (!text || !/^[45]\d\d$/.test(code) || text.includes(code)) return text;
  return [code, text.includes(status) ? '' : status, text].filter(Boolean).join(' ');
}

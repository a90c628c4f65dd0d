import { createHmac } from 'node:crypto';
import type { Clock } from '../../../notification/clock.js';
import type { ReceiptReader } from '../../vendor.js';
import { parseJson, textAt, valueAt } from '../api/json.js';
import { isSameSecret, receiptsOf, type MailEvent, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { MailgunOptions } from './mailgun.provider.js';

/** Well past Mailgun's 8 hours of retries, and well short of how long a spent token is kept. */
const MAX_AGE_MS = 3 * 86_400_000;

const OUTCOMES = new Map<string, Outcome>([
  ['accepted', 'sent'],
  ['delivered', 'delivered'],
  ['complained', 'complaint'],
  ['unsubscribed', 'unsubscribe'],
  ['rejected', 'dropped'],
]);

/** Only a time and a token are signed, so whoever has seen one call could put any event in it. */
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
    // For a subaccount's domain, the second is made with the key of the account above it.
    const signatures = [field('signature'), field('parent-signature')];
    if (!isRecent || !signatures.some((each) => isSameSecret(each, expected))) return undefined;

    const [receipt] = receiptsOf('mailgun', eventIn(valueAt(json, 'event-data')));
    // The signature stands for the token, as the same bytes can be split in other places.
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

/** Mailgun takes the server's reply apart, and puts its text in either of two fields. */
function replyIn(data: unknown): string {
  const field = (name: string) => textAt(data, `delivery-status.${name}`);
  const text = field('message') || field('description');
  const [code, status] = [field('code'), field('enhanced-code')];
  if (!text || !/^[45]\d\d$/.test(code) || text.includes(code)) return text;
  return [code, text.includes(status) ? '' : status, text].filter(Boolean).join(' ');
}

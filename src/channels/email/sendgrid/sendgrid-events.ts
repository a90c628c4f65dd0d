import { createPublicKey, verify } from 'node:crypto';
import type { Receipt } from '../../../notification/capabilities.js';
import type { ReceiptReader } from '../../vendor.js';
import { parseJson, textAt } from '../api/json.js';
import { receiptsOf, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { SendGridOptions } from './sendgrid.vendor.js';

const OUTCOMES = new Map<string, Outcome>([
  ['processed', 'sent'],
  ['deferred', 'sent'],
  ['delivered', 'delivered'],
  ['bounce', 'hard'],
  ['spamreport', 'complaint'],
  ['dropped', 'dropped'],
]);

/** Any age is taken: SendGrid retries for a day, and a repeat changes nothing. */
export function sendGridEvents({ webhookPublicKey = '' }: SendGridOptions): ReceiptReader {
  const der = Buffer.from(webhookPublicKey, 'base64');
  const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
  return ({ headers, body }) => {
    const header = (name: string) => textAt(headers, `x-twilio-email-event-webhook-${name}`);
    const signed = Buffer.concat([Buffer.from(header('timestamp')), body]);
    if (!verify('sha256', signed, key, Buffer.from(header('signature'), 'base64')))
      return undefined;
    return [parseJson(body)].flat().flatMap(receiptsIn);
  };
}

function receiptsIn(event: unknown): Receipt[] {
  const outcome = OUTCOMES.get(textAt(event, 'event'));
  const isBlock = outcome === 'hard' && (textAt(event, 'type') || 'bounce') !== 'bounce';
  return receiptsOf('sendgrid', {
    outcome: isBlock ? 'soft' : outcome,
    recipient: textAt(event, 'email'),
    tag: textAt(event, DELIVERY_TAG),
    messageId: textAt(event, 'smtp-id'),
    // The send's own answer gave only what stands before the first dot.
    vendorId: textAt(event, 'sg_message_id').replace(/\..*/s, ''),
    status: textAt(event, 'status'),
    diagnostic: textAt(event, 'reason'),
  });
}

import { createPublicKey, verify } from 'node:crypto';
import type { Receipt } from '../../../notification/capabilities.js';
import type { ReceiptReader } from '../../vendor.js';
import { parseJson, textAt } from '../api/json.js';
import { receiptsOf, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { SendGridOptions } from './sendgrid.provider.js';

const OUTCOMES = new Map<string, Outcome>([
  ['processed', 'sent'],
  ['deferred', 'sent'],
  ['delivered', 'delivered'],
  ['bounce', 'hard'],
  ['spamreport', 'complaint'],
  ['dropped', 'dropped'],
  ['unsubscribe', 'unsubscribe'],
  ['group_unsubscribe', 'unsubscribe-category'],
]);

const SUPPRESSED_REASON = /^(bounced|unsubscribed|spam reporting) address/i;

/** The timestamp's age is not checked: SendGrid retries for a day, and a replay is harmless. */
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
  const eventId = textAt(event, 'sg_event_id');
  const receipts = receiptsOf('sendgrid', {
    eventId,
    outcome: outcomeOf(event),
    recipient: textAt(event, 'email'),
    tag: textAt(event, DELIVERY_TAG),
    messageId: textAt(event, 'smtp-id'),
    // The send response's id is the part before the first dot.
    vendorId: textAt(event, 'sg_message_id').replace(/\..*/s, ''),
    status: textAt(event, 'status'),
    diagnostic: textAt(event, 'reason'),
  });
  // A late bounce may have no message id. Deduplicate it, or a replay could match a later email.
  const lacksMessageId = eventId && !textAt(event, 'sg_message_id');
  return lacksMessageId
    ? receipts.map((each) => ({ ...each, token: `sendgrid:${eventId}` }))
    : receipts;
}

function outcomeOf(event: unknown): Outcome | undefined {
  const outcome = OUTCOMES.get(textAt(event, 'event'));
  if (outcome === 'dropped' && SUPPRESSED_REASON.test(textAt(event, 'reason'))) return 'listed';
  if (outcome !== 'hard') return outcome;
  const isAddressFailure = /^(invalid address|unclassified|)$/i.test(
    textAt(event, 'bounce_classification'),
  );
  return isAddressFailure && (textAt(event, 'type') || 'bounce') === 'bounce' ? 'hard' : 'soft';
}

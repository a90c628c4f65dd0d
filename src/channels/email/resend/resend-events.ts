import { Webhook } from 'standardwebhooks';
import type { Receipt } from '../../../notification/capabilities.js';
import type { ReceiptReader } from '../../vendor.js';
import { headerAt, listAt, textAt, valueAt } from '../api/json.js';
import { receiptsOf, type Outcome } from '../api/mail-event.js';
import { categoryOf } from '../api/vendor-error.js';
import { DELIVERY_HEADER, DELIVERY_TAG } from '../delivery-tag.js';
import { REPLY_CODE } from '../reply-classifier.js';
import { bounceOutcome } from '../ses/bounce-types.js';
import { RESEND_ERRORS } from './resend-errors.js';
import type { ResendOptions } from './resend.provider.js';

const OUTCOMES = new Map<string, Outcome>([
  ['email.sent', 'sent'],
  ['email.delivery_delayed', 'sent'],
  ['email.delivered', 'delivered'],
  ['email.complained', 'complaint'],
  ['email.suppressed', 'listed'],
  ['email.failed', 'dropped'],
]);

export function resendEvents({ webhookSecret = '' }: ResendOptions): ReceiptReader {
  const webhook = new Webhook(webhookSecret);
  return ({ headers, body }) => {
    // Svix uses the Standard Webhooks signature scheme, with different header names.
    const renamed = ['id', 'timestamp', 'signature'].map((name) => [
      `webhook-${name}`,
      String(headers[`svix-${name}`] ?? ''),
    ]);
    let event: unknown;
    try {
      event = webhook.verify(body, Object.fromEntries(renamed) as Record<string, string>);
    } catch {
      return undefined;
    }
    return receiptsIn(textAt(event, 'type'), valueAt(event, 'data'));
  };
}

function receiptsIn(type: string, data: unknown): Receipt[] {
  const outcome = outcomeOf(type, data);
  const recipients = listAt(data, 'to').map(String);
  // Resend sends one event per recipient. An event that lists several cannot be attributed.
  if (recipients.length > 1 && !/^(sent|dropped|listed)$/.test(outcome ?? '')) return [];
  const reason = textAt(data, 'failed.reason');
  return recipients.flatMap((recipient) =>
    receiptsOf('resend', {
      outcome,
      recipient,
      tag:
        textAt(data, `tags.${DELIVERY_TAG}`) ||
        headerAt(data, 'tags', DELIVERY_TAG) ||
        headerAt(data, 'headers', DELIVERY_HEADER),
      messageId: textAt(data, 'message_id'),
      vendorId: textAt(data, 'email_id'),
      diagnostic: diagnosticIn(data),
      description: textAt(data, 'bounce.message') || textAt(data, 'suppressed.message') || reason,
      category: reason ? categoryOf({ status: 400, reply: reason }, RESEND_ERRORS) : undefined,
    }),
  );
}

function outcomeOf(type: string, data: unknown): Outcome | undefined {
  if (type !== 'email.bounced') return OUTCOMES.get(type);
  return bounceOutcome(
    textAt(data, 'bounce.type'),
    textAt(data, 'bounce.subType'),
    diagnosticIn(data),
  );
}

/** With no diagnostic code, the message is either a server's reply or Resend's stock advice. */
function diagnosticIn(data: unknown): string {
  const message = textAt(data, 'bounce.message');
  const [code] = listAt(data, 'bounce.diagnosticCode');
  return typeof code === 'string' && code ? code : REPLY_CODE.test(message) ? message : '';
}

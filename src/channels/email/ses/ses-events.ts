import type { Receipt } from '../../../notification/capabilities.js';
import type { ReceiptReader } from '../../vendor.js';
import { headerAt, listAt, parseJson, textAt } from '../api/json.js';
import { receiptsOf, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import { isComplaint } from '../feedback-type.js';
import { bounceOutcome } from './bounce-types.js';
import type { SesOptions } from './ses.provider.js';
import { SnsTopics } from './sns.js';

/** For each event type: the JSON path of its recipients, and how to determine the outcome. */
const EVENTS = new Map<
  string,
  [recipients: string, outcome: (event: unknown, recipient: unknown) => Outcome | undefined]
>([
  ['Send', ['mail.destination', () => 'sent']],
  ['DeliveryDelay', ['deliveryDelay.delayedRecipients', () => 'sent']],
  ['Delivery', ['delivery.recipients', () => 'delivered']],
  ['Reject', ['mail.destination', () => 'dropped']],
  ['Bounce', ['bounce.bouncedRecipients', bounceIn]],
  ['Complaint', ['complaint.complainedRecipients', complaintOutcome]],
]);

export function sesEvents({ topicArn = [], baseUrl }: SesOptions): ReceiptReader {
  const topics = new SnsTopics([topicArn].flat(), baseUrl);
  return async ({ body }) => {
    const message = parseJson(body);
    if (!(await topics.signed(message))) return undefined;
    const type = textAt(message, 'Type');
    if (type === 'SubscriptionConfirmation')
      return (await topics.confirm(message)) ? [] : undefined;
    return type === 'Notification' ? receiptsIn(parseJson(textAt(message, 'Message'))) : [];
  };
}

/** A configuration set publishes an `eventType`, and an identity a `notificationType`. */
function receiptsIn(event: unknown): Receipt[] {
  const known = EVENTS.get(textAt(event, 'eventType') || textAt(event, 'notificationType'));
  if (!known) return [];
  const [recipients, outcomeOf] = known;
  const named = listAt(event, recipients);
  return named.flatMap((recipient) =>
    receiptsOf('ses', {
      outcome: outcomeOf(event, recipient),
      // A complaint lists everyone at the domain that it came from.
      ambiguous: outcomeOf === complaintOutcome && named.length > 1,
      recipient: typeof recipient === 'string' ? recipient : textAt(recipient, 'emailAddress'),
      tag: textAt(event, `mail.tags.${DELIVERY_TAG}.0`),
      messageId: headerAt(event, 'mail.headers', 'Message-ID'),
      vendorId: textAt(event, 'mail.messageId'),
      status: textAt(recipient, 'status'),
      diagnostic: textAt(recipient, 'diagnosticCode'),
      description: textAt(event, 'reject.reason'),
    }),
  );
}

function bounceIn(event: unknown, recipient: unknown): Outcome | undefined {
  return bounceOutcome(
    textAt(event, 'bounce.bounceType'),
    textAt(event, 'bounce.bounceSubType'),
    textAt(recipient, 'diagnosticCode') || textAt(recipient, 'status'),
  );
}

function complaintOutcome(event: unknown): Outcome | undefined {
  if (textAt(event, 'complaint.complaintSubType').includes('Suppress')) return 'listed';
  const type = textAt(event, 'complaint.complaintFeedbackType');
  return !type || isComplaint(type) ? 'complaint' : undefined;
}

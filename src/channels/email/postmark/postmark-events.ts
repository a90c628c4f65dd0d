import type { ReceiptReader } from '../../vendor.js';
import { parseJson, textAt, valueAt } from '../api/json.js';
import { isSameSecret, receiptsOf, type Outcome } from '../api/mail-event.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { PostmarkOptions } from './postmark.provider.js';

/**
 * Keyed by `Type` for a bounce, else by `RecordType`. Auto-replies arrive as bounces and are
 * ignored.
 */
const OUTCOMES = new Map<string, Outcome>([
  ['Delivery', 'delivered'],
  ['SpamComplaint', 'complaint'],
  ['Transient', 'sent'],
  ['HardBounce', 'hard'],
  ['BadEmailAddress', 'hard'],
  ['SoftBounce', 'soft'],
  ['Blocked', 'soft'],
  ['DMARCPolicy', 'soft'],
  ['SpamNotification', 'soft'],
  ['VirusNotification', 'soft'],
  ['DnsError', 'soft'],
  ['SMTPApiError', 'dropped'],
  ['ManuallyDeactivated', 'listed'],
  ['Unsubscribe', 'unsubscribe'],
]);

/** Postmark does not sign webhooks, so the Basic auth password is the only authentication. */
export function postmarkEvents({ webhookSecret = '' }: PostmarkOptions): ReceiptReader {
  return ({ headers, body }) => {
    const [, basic = ''] = /^basic +(\S+)$/i.exec(textAt(headers, 'authorization')) ?? [];
    const [, password = ''] = /:(.*)/s.exec(Buffer.from(basic, 'base64').toString()) ?? [];
    if (!isSameSecret(password, webhookSecret)) return undefined;

    const event = parseJson(body);
    // Over SMTP the metadata key is part of a header name, so its letter case is not preserved.
    const metadata = Object.entries(Object(valueAt(event, 'Metadata')) as object);
    return receiptsOf('postmark', {
      outcome: outcomeOf(event),
      recipient: textAt(event, 'Recipient') || textAt(event, 'Email'),
      tag: textAt(
        metadata.find(([key]) => key.toLowerCase() === DELIVERY_TAG),
        '1',
      ),
      vendorId: textAt(event, 'MessageID'),
      eventId: textAt(event, 'ChangedAt') || textAt(event, 'BouncedAt'),
      diagnostic: textAt(event, 'Details'),
      description: textAt(event, 'Description'),
    });
  };
}

function outcomeOf(event: unknown): Outcome | undefined {
  const record = textAt(event, 'RecordType');
  if (record !== 'SubscriptionChange') {
    return OUTCOMES.get(record === 'Bounce' ? textAt(event, 'Type') : record);
  }
  // The same event follows a bounce, a complaint, and a change by the account's owner.
  const isUnsubscribe =
    valueAt(event, 'SuppressSending') === true &&
    textAt(event, 'Origin') === 'Recipient' &&
    !/^(HardBounce|SpamComplaint)$/.test(textAt(event, 'SuppressionReason'));
  return isUnsubscribe ? 'unsubscribe' : undefined;
}

import type { MessageReceipt } from '../../../notification/capabilities.js';
import { quoteReply } from '../../quote-reply.js';
import { deliveryIn } from '../delivery-tag.js';
import { isComplaint } from '../feedback-type.js';
import { provesDeadAddress } from '../reply-classifier.js';
import { failuresIn } from './failures.js';
import { isFromMailSystem } from './notice.js';
import {
  addressesIn,
  fieldsIn,
  first,
  partsOf,
  subjectOf,
  type ReportParts,
} from './report-parts.js';

/** Outlook.com reports a complaint by returning the email with this header added. */
const OUTLOOK_RECIPIENT = 'x-hmxmroriginalrecipient';

/**
 * Parses a bounce or spam complaint into receipts. Returns none for other email, or if the original
 * message cannot be identified.
 */
export async function readReport(raw: Buffer): Promise<MessageReceipt[]> {
  const parts = await unwrapped(await partsOf(raw));
  const messageId = parts && returnedMessageId(parts);
  if (!parts || !messageId) return [];

  // If a relay replaced our Message-ID, its id may be stored as the provider's message id.
  const message = deliveryIn(messageId) ?? { providerMessageId: messageId };
  const about = { ...message, provider: 'smtp', unsigned: true };

  const failures = parts.feedback === undefined ? failuresIn(parts) : [];
  if (failures.length === 0) {
    return complainantsIn(parts).map((recipient) => ({ ...about, recipient, type: 'complaint' }));
  }
  const { headers, text } = parts.returned;
  const content = [subjectOf(headers), text.slice(text.indexOf('\n\n'))];
  return failures.map(({ recipient, forwarded, ...bounce }) => {
    const reply = quoteReply(bounce.diagnostic || bounce.status || '', {
      secrets: [],
      content,
    });
    const message = `The mail bounced${forwarded ? ' after it was forwarded' : ''}${reply && `: ${reply}`}`;
    if (!forwarded && provesDeadAddress({ recipient, ...bounce })) {
      return { ...about, recipient, type: 'bounce', reason: { code: 'hard_bounce', message } };
    }
    const failure = { kind: 'rejected', code: 'soft_bounce', message } as const;
    return { ...about, recipient, type: 'delivery', status: 'failed', failure, bounced: true };
  });
}

/** A gateway that adds a disclaimer may put the whole report inside a mail of its own. */
async function unwrapped(parts: ReportParts | undefined): Promise<ReportParts | undefined> {
  if (!parts || parts.status !== undefined || !isFromMailSystem(parts)) return parts;
  const { headers, text } = parts.returned;
  return /^multipart\/report/i.test(first(headers, 'content-type'))
    ? partsOf(Buffer.from(text))
    : parts;
}

/**
 * Uses only the most reliable source, since the bounce of a reply to our email also references our
 * id.
 */
function returnedMessageId(parts: ReportParts): string | undefined {
  const { returned, status = '', headers, quotedMessageId } = parts;
  const id =
    first(returned.headers, 'message-id') ||
    first(fieldsIn(status), 'x-original-message-id') ||
    quotedMessageId ||
    first(headers, 'in-reply-to') ||
    first(headers, 'references').split(/\s+/).at(-1);
  return /[!-;=?-~]{1,255}/.exec(id ?? '')?.[0];
}

function complainantsIn({ feedback, returned }: ReportParts): string[] {
  if (feedback === undefined) return addressesIn(returned.headers, OUTLOOK_RECIPIENT);
  const fields = fieldsIn(feedback);
  if (!isComplaint(first(fields, 'feedback-type'))) return [];
  const named = addressesIn(fields, 'original-rcpt-to');
  return named.length > 0 ? named : addressesIn(returned.headers, 'to');
}

import type { MessageReceipt } from '../../../notification/capabilities.js';
import { quoteReply } from '../../quote-reply.js';
import { deliveryIdIn } from '../delivery-tag.js';
import { provesDeadAddress } from '../reply-faults.js';
import { failuresIn, isFromMailSystem } from './failures.js';
import {
  addressesIn,
  fieldsIn,
  first,
  partsOf,
  subjectOf,
  type ReportParts,
} from './report-parts.js';

/** Not `not-spam`, nor `auth-failure`, in which no person had a say. */
const COMPLAINT = /^(abuse|fraud|opt-out)\b/i;
/** Outlook.com returns the mail with this added, in place of a report. */
const OUTLOOK_RECIPIENT = 'x-hmxmroriginalrecipient';

/** What a bounce or a spam complaint says. Any other mail, and a report that names none, says nothing. */
export async function readReport(raw: Buffer): Promise<MessageReceipt[]> {
  const parts = await unwrapped(await partsOf(raw));
  const messageId = parts && returnedMessageId(parts);
  if (!parts || !messageId) return [];

  const deliveryId = deliveryIdIn(messageId);
  // A relay that replaced our Message-ID may have told us its own.
  const message = deliveryId ? { deliveryId } : { providerMessageId: messageId };
  const about = { ...message, provider: 'smtp', unsigned: true };

  const failures = failuresIn(parts);
  if (failures.length === 0) {
    return complainantsIn(parts).map((recipient) => ({ ...about, recipient, type: 'complaint' }));
  }
  const { headers, text } = parts.returned;
  const content = [subjectOf(headers), text.slice(text.indexOf('\n\n'))];
  return failures.map(({ recipient, status, diagnostic, forwarded }) => {
    const reply = quoteReply(diagnostic.replace(/^[\w-]+ *; */, '') || status, {
      secrets: [],
      content,
    });
    const message = `The mail bounced${forwarded ? ' after it was forwarded' : ''}${reply && `: ${reply}`}`;
    if (!forwarded && provesDeadAddress(status, diagnostic)) {
      return { ...about, recipient, type: 'bounce', reason: { code: 'hard_bounce', message } };
    }
    const failure = { kind: 'rejected', code: 'soft_bounce', message } as const;
    return { ...about, recipient, type: 'delivery', status: 'failed', failure };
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

/** Only the surest mention counts: a bounce of someone's reply to our mail refers to ours too. */
function returnedMessageId({ returned, status = '', headers }: ReportParts): string | undefined {
  const id =
    first(returned.headers, 'message-id') ||
    first(fieldsIn(status), 'x-original-message-id') ||
    first(headers, 'in-reply-to') ||
    first(headers, 'references').split(/\s+/).at(-1);
  return /[!-;=?-~]{1,255}/.exec(id ?? '')?.[0];
}

function complainantsIn({ feedback, returned }: ReportParts): string[] {
  if (feedback === undefined) return addressesIn(returned.headers, OUTLOOK_RECIPIENT);
  const fields = fieldsIn(feedback);
  if (!COMPLAINT.test(first(fields, 'feedback-type'))) return [];
  const named = addressesIn(fields, 'original-rcpt-to');
  return named.length > 0 ? named : addressesIn(returned.headers, 'to');
}

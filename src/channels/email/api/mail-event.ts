// Converts every vendor's email events into receipts.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Receipt } from '../../../notification/capabilities.js';
import { quoteReply } from '../../quote-reply.js';
import { deliveryIn } from '../delivery-tag.js';
import { FAILURE_OUTCOMES } from '../failure-outcomes.js';
import { readMailbox } from '../mailbox.js';
import { provesDeadAddress } from '../reply-classifier.js';
import type { VendorErrorCategory } from './vendor-error.js';

/**
 * - `sent`: the vendor accepted the email and may still be retrying.
 * - `hard`, `soft`: a final bounce; `hard` if the vendor attributes it to the address.
 * - `dropped`: the vendor did not send the email.
 * - `listed`: dropped because the address is on the vendor's own suppression list.
 * - `unsubscribe`, `unsubscribe-category`: via the vendor's link, from all mail or one category.
 */
export type Outcome =
  | 'sent'
  | 'delivered'
  | 'hard'
  | 'soft'
  | 'dropped'
  | 'listed'
  | 'complaint'
  | 'unsubscribe'
  | 'unsubscribe-category';

/** A vendor event in a common shape. Fields that the event lacks are empty strings. */
export interface MailEvent {
  outcome: Outcome | undefined;
  recipient: string;
  /** True if the event lists several addresses and the vendor cannot tell which it concerns. */
  ambiguous?: boolean;
  /** The delivery id from our tag (see `DELIVERY_TAG`). */
  tag: string;
  /** The mail's Message-ID header. */
  messageId?: string;
  vendorId: string;
  /** The event's own id or time, which stays the same when the vendor repeats it. */
  eventId?: string;
  /** The enhanced status code, such as `5.1.1`. */
  status?: string;
  /** The receiving server's reply. */
  diagnostic?: string;
  /** The vendor's description. It is boilerplate, so it is displayed but never classified. */
  description?: string;
  /** Why the email was `dropped`, if the reason matches one of the vendor's API errors. */
  category?: VendorErrorCategory;
}

export function receiptsOf(provider: string, event: MailEvent): Receipt[] {
  const { outcome, status, diagnostic, description, ambiguous } = event;
  const recipient = readMailbox(event.recipient)?.address;
  // An event with no recipient could be about a cc, so it is ignored.
  if (!outcome || !recipient) return [];
  const named = deliveryIn(event.messageId);
  const about = {
    provider,
    recipient,
    ambiguous,
    deliveryId: event.tag || named?.deliveryId,
    resends: named?.resends,
    providerMessageId: event.vendorId || undefined,
  };
  if (outcome === 'complaint') return [{ type: 'complaint', ...about }];
  if (outcome === 'unsubscribe' || outcome === 'unsubscribe-category') {
    const categoryOnly = outcome !== 'unsubscribe';
    return [{ type: 'unsubscribe', ...about, categoryOnly, eventId: event.eventId || undefined }];
  }
  if (outcome === 'sent' || outcome === 'delivered') {
    return [{ type: 'delivery', status: outcome, ...about }];
  }

  const quote = quoteReply(diagnostic || description || status || '', { secrets: [] });
  const reason = (code: string, text: string) => ({
    code,
    message: quote ? `${text}: ${quote}` : text,
  });
  const failed = { type: 'delivery', status: 'failed', ...about } as const;
  if (outcome === 'dropped' || outcome === 'listed') {
    const { kind, ...details } =
      FAILURE_OUTCOMES[event.category ?? (outcome === 'listed' ? outcome : 'message')];
    const failure = { kind, details, ...reason('dropped', `${provider} did not send it`) };
    return [{ ...failed, failure }];
  }
  // The status also comes from the vendor, so only the server's reply can overrule "soft".
  const bounce =
    outcome === 'hard' ? { status, labelledHard: true } : { status: status?.replace(/^5.*/s, '') };
  if (provesDeadAddress({ recipient, diagnostic, ...bounce })) {
    return [{ type: 'bounce', ...about, reason: reason('hard_bounce', 'The address bounced') }];
  }
  const failure = { kind: 'rejected', ...reason('soft_bounce', 'The mail bounced') } as const;
  return [{ ...failed, failure, bounced: true }];
}

/** Constant-time comparison. Hashes first, so the lengths may differ. */
export function isSameSecret(one: string, other: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}

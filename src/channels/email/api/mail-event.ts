// The one place where any vendor's event about a mail becomes a receipt.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Receipt } from '../../../notification/capabilities.js';
import { quoteReply } from '../../quote-reply.js';
import { deliveryIn } from '../delivery-tag.js';
import { FAILURE_OUTCOMES } from '../failure-outcomes.js';
import { readMailbox } from '../mailbox.js';
import { provesDeadAddress } from '../reply-classifier.js';
import type { VendorErrorCategory } from './vendor-error.js';

/**
 * - `sent`: the vendor has it, and may still be trying.
 * - `hard`, `soft`: it bounced for good, and the vendor blames the address or does not.
 * - `dropped`: the vendor itself did not send it.
 * - `listed`: the same, because the address is on a suppression list of its own.
 * - `unsubscribe`, `unsubscribe-category`: by the vendor's link, from all mail or from mail like this.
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

/** Empty text stands for what the event does not say. */
export interface MailEvent {
  outcome: Outcome | undefined;
  recipient: string;
  /** The vendor names several addresses, and does not know which of them it is about. */
  ambiguous?: boolean;
  /** The value of our tag. */
  tag: string;
  /** The mail's Message-ID header. */
  messageId?: string;
  vendorId: string;
  /** Such as `5.1.1`. */
  status?: string;
  /** The words of the receiving server. */
  diagnostic?: string;
  /** The vendor's own words. They are stock advice, so they are shown and never judged. */
  description?: string;
  /** Why it was `dropped`, where the vendor's answer to a send could have said the same. */
  fault?: VendorErrorCategory;
}

export function receiptsOf(provider: string, event: MailEvent): Receipt[] {
  const { outcome, status, diagnostic, description, ambiguous } = event;
  const recipient = readMailbox(event.recipient)?.address;
  // With no address it could as well be about a cc.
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
    return [{ type: 'unsubscribe', ...about, categoryOnly: outcome !== 'unsubscribe' }];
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
      FAILURE_OUTCOMES[event.fault ?? (outcome === 'listed' ? outcome : 'message')];
    const failure = { kind, details, ...reason('dropped', `${provider} did not send it`) };
    return [{ ...failed, failure }];
  }
  // A status is the vendor's word too, so only the server's own can overrule "soft".
  const bounce =
    outcome === 'hard' ? { status, labelledHard: true } : { status: status?.replace(/^5.*/s, '') };
  if (provesDeadAddress({ recipient, diagnostic, ...bounce })) {
    return [{ type: 'bounce', ...about, reason: reason('hard_bounce', 'The address bounced') }];
  }
  const failure = { kind: 'rejected', ...reason('soft_bounce', 'The mail bounced') } as const;
  return [{ ...failed, failure, bounced: true }];
}

/** Takes the same time wherever they differ, and whatever their lengths. */
export function isSameSecret(one: string, other: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}

// The one place where any vendor's event about a mail becomes a receipt.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { Receipt } from '../../../notification/capabilities.js';
import { quoteReply } from '../../quote-reply.js';
import { deliveryIdIn } from '../delivery-tag.js';
import { readMailbox } from '../mailbox.js';
import { provesDeadAddress } from '../reply-faults.js';

/**
 * - `sent`: the vendor has it, and may still be trying.
 * - `hard`, `soft`: it bounced for good, and the vendor blames the address or does not.
 * - `dropped`: the vendor itself did not send it, as when the address is on a list of its own.
 */
export type Outcome = 'sent' | 'delivered' | 'hard' | 'soft' | 'dropped' | 'complaint';

/** Empty text stands for what the event does not say. */
export interface MailEvent {
  outcome: Outcome | undefined;
  recipient: string;
  /** The value of our tag. */
  tag: string;
  /** The mail's Message-ID header. */
  messageId?: string;
  vendorId: string;
  /** Such as `5.1.1`. */
  status?: string;
  /** The words of the receiving server, or else of the vendor. */
  diagnostic?: string;
}

const OTHER_STATUS = /(?<![\d.])(4\.\d\.\d+|5\.([367]\.\d+|1\.[78]|2\.[23]))(?!\.?\d)/;
const OTHER_WORDS =
  /\b(spam|policy|reputation|block(ed|list)|blacklist(ed)?|dmarc|spf|dkim|quota|mailbox (is )?full)\b/i;

export function receiptsOf(provider: string, event: MailEvent): Receipt[] {
  const { outcome, status = '', diagnostic = '' } = event;
  const recipient = readMailbox(event.recipient)?.address;
  // With no address it could as well be about a cc.
  if (!outcome || !recipient) return [];
  const about = {
    provider,
    recipient,
    deliveryId: event.tag || deliveryIdIn(event.messageId),
    providerMessageId: event.vendorId || undefined,
  };
  if (outcome === 'complaint') return [{ type: 'complaint', ...about }];
  if (outcome === 'sent' || outcome === 'delivered') {
    return [{ type: 'delivery', status: outcome, ...about }];
  }

  const quote = quoteReply(diagnostic || status, { secrets: [] });
  const reason = (code: string, text: string) => ({
    code,
    message: quote ? `${text}: ${quote}` : text,
  });
  if (outcome === 'hard' && !blamesSomethingElse(status, diagnostic)) {
    return [{ type: 'bounce', ...about, reason: reason('hard_bounce', 'The address bounced') }];
  }
  const failure =
    outcome === 'dropped'
      ? reason('dropped', `${provider} did not send it`)
      : reason('soft_bounce', 'The mail bounced');
  return [
    { type: 'delivery', status: 'failed', ...about, failure: { kind: 'rejected', ...failure } },
  ];
}

/** Takes the same time wherever they differ, and whatever their lengths. */
export function isSameSecret(one: string, other: string): boolean {
  const digest = (text: string) => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(one), digest(other));
}

/** Vendors call most 5xx replies hard, also those about a policy, our sender or a full mailbox. */
function blamesSomethingElse(status: string, diagnostic: string): boolean {
  if (provesDeadAddress(status, diagnostic)) return false;
  const words = `${status} ${diagnostic.slice(0, 1000)}`.replace(/\S*(@|:\/\/)\S*/g, '');
  return OTHER_STATUS.test(words) || OTHER_WORDS.test(words);
}

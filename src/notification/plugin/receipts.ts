import type { Receipt } from '../capabilities.js';
import { FAILURE_KINDS, type SendErrorDetails } from '../errors.js';
import { asAddress } from './answers.js';
import { list, membersOf, oneOf, reason, text } from './values.js';

const BOUNCED = { code: 'bounced', message: 'The address does not exist' };

/** Validates receipts from the provider `name`. An invalid one is dropped, and the others count. */
export function asReceipts(given: unknown, name: string): Receipt[] | undefined {
  if (!given) return undefined;
  return list(given).flatMap((each) => {
    const token = text(each.token);
    const receipt = asReceipt(each, name);
    return token ? { ...(receipt ?? { type: 'other' as const }), token } : (receipt ?? []);
  });
}

function asReceipt(given: Record<string, unknown>, name: string): Receipt | undefined {
  const { type } = given;
  if (type === 'opt-out' || type === 'opt-in') {
    const address = asAddress(given.address);
    return address ? { type, address } : undefined;
  }

  const about = {
    provider: text(given.provider) ?? name,
    deliveryId: text(given.deliveryId) || undefined,
    providerMessageId: text(given.providerMessageId) || undefined,
    recipient: text(given.recipient)?.trim() || undefined,
    unsigned: given.unsigned ? true : undefined,
    ambiguous: given.ambiguous ? true : undefined,
    resends: count(given.resends),
  };
  if (type === 'unsubscribe') {
    const categoryOnly = Boolean(given.categoryOnly);
    return { type, ...about, categoryOnly, eventId: text(given.eventId) };
  }
  if (type === 'complaint') return { type, ...about };
  if (type === 'bounce') return { type, ...about, reason: reason(given.reason) ?? BOUNCED };

  const status = oneOf(['sent', 'delivered', 'failed'] as const, given.status);
  if (type !== 'delivery' || !status) return undefined;
  const failure = reason(given.failure);
  const kind = oneOf(FAILURE_KINDS, membersOf(given.failure).kind) ?? 'rejected';
  const details = asDetails(membersOf(membersOf(given.failure).details));
  const bounced = given.bounced ? true : undefined;
  return {
    type,
    ...about,
    status,
    to: text(given.to),
    bounced,
    failure: failure && { ...failure, kind, details },
  };
}

function asDetails(given: Record<string, unknown>): SendErrorDetails | undefined {
  if (Object.keys(given).length === 0) return undefined;
  return {
    retryAfterMs: count(given.retryAfterMs),
    recipientOnly: Boolean(given.recipientOnly),
    providerOnly: Boolean(given.providerOnly),
    mayHaveOptedOut: Boolean(given.mayHaveOptedOut),
  };
}

function count(given: unknown): number | undefined {
  return typeof given === 'number' && Number.isFinite(given) && given >= 0 ? given : undefined;
}

import type { Callback, DeliveryReceipt, Receipt } from '../../../notification/capabilities.js';
import { consentIn, numberIn } from '../consent.js';
import { twilioFailure } from './twilio-errors.js';

const STATUSES = new Map<string, DeliveryReceipt['status']>([
  ['sent', 'sent'],
  ['delivered', 'delivered'],
  ['read', 'delivered'],
  ['undelivered', 'failed'],
  ['failed', 'failed'],
  ['canceled', 'failed'],
]);

/** Without this, Twilio tries a callback again only if it could not connect. */
const RETRY_ON_ERRORS = '#rc=3&rp=ct,rt,5xx';

type Field = (name: string) => string;

/** The delivery id is in the URL because a callback can arrive before the send's response. */
export function statusCallbackPath(deliveryId: string): string {
  return `/receipts/twilio/status?delivery=${encodeURIComponent(deliveryId)}${RETRY_ON_ERRORS}`;
}

export function isTwilioPath(path: string): boolean {
  return /^\/receipts\/twilio(\/status|\/inbound)?\/?(\?|$)/.test(path);
}

/** Converts a callback to receipts. The caller must have verified its signature. */
export function receiptsIn({ path, form }: Callback, provider: string): Receipt[] {
  const field: Field = (name) => String(form[name] ?? '').trim();
  const status = field('MessageStatus');
  const receipt =
    status && status !== 'received' ? delivery(field, path, provider) : consent(field);
  return receipt ? [receipt] : [];
}

function delivery(field: Field, path: string, provider: string): Receipt | undefined {
  const deliveryId = new URLSearchParams(path.split('?')[1]).get('delivery');
  const providerMessageId = field('MessageSid');
  const status = STATUSES.get(field('MessageStatus'));
  if (!deliveryId || !providerMessageId || !status) return undefined;

  const receipt: DeliveryReceipt = {
    type: 'delivery',
    deliveryId,
    provider,
    providerMessageId,
    status,
    to: numberIn(field('To')),
  };
  if (status !== 'failed') return receipt;
  const { kind, reason, details } = twilioFailure({ code: field('ErrorCode') });
  return { ...receipt, failure: { kind, details, ...reason } };
}

function consent(field: Field): Receipt | undefined {
  const incoming = { from: field('From'), to: field('To'), text: field('Body') };
  // With Advanced Opt-Out, Twilio has already matched the account's own keywords.
  const receipt = consentIn({ ...incoming, keyword: field('OptOutType') });
  // Twilio repeats a callback that fails, and a repeated START must not undo a later STOP.
  const messageId = receipt?.type === 'opt-in' && field('MessageSid');
  return messageId ? { ...receipt, token: `twilio:${messageId}` } : receipt;
}

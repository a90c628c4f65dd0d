import { createHash } from 'node:crypto';
import { jwtVerify } from 'jose';
import type { Callback, DeliveryReceipt, Receipt } from '../../../notification/capabilities.js';
import { membersOf } from '../../../notification/plugin/values.js';
import type { ReceiptReader, VendorContext } from '../../vendor.js';
import { consentIn, numberIn } from '../consent.js';
import { codeOf, vonageFailure } from './vonage-errors.js';
import type { VonageOptions } from './vonage.provider.js';

/** In seconds. An older token is rejected as a replay. */
const TOKEN_AGE = { maxTokenAge: 300, clockTolerance: 300 };

const STATUSES = new Map<unknown, DeliveryReceipt['status']>([
  ['submitted', 'sent'],
  ['delivered', 'delivered'],
  ['read', 'delivered'],
  ['rejected', 'failed'],
  ['undeliverable', 'failed'],
]);

/** Reads status callbacks and incoming messages, which may share one URL. */
export function vonageReceipts(
  { signatureSecret = '' }: VonageOptions,
  { name, clock }: VendorContext,
): ReceiptReader {
  const secret = Buffer.from(signatureSecret);
  return async (callback) => {
    const claims = await claimsOf(callback, secret, clock.now());
    if (!claims) return undefined;
    const event = eventIn(callback.body);
    // The same account may also use WhatsApp, where a STOP does not apply to SMS.
    if ((event.channel ?? 'sms') !== 'sms') return [];
    if (event.status) return delivery(event, name);
    // Pass a one-time token, so that a replayed START cannot undo a later STOP.
    return consent(event, claims.jti && `${claims.jti} ${String(claims.payload_hash)}`);
  };
}

/**
 * Verifies the JWT and its body hash. Vonage's SDK skips the hash, allowing replay with any body.
 */
async function claimsOf({ headers, body }: Callback, secret: Buffer, now: number) {
  const token = /^Bearer +(\S+)$/i.exec(String(headers.authorization))?.[1] ?? '';
  const rules = { algorithms: ['HS256'], currentDate: new Date(now), ...TOKEN_AGE };
  const verified = await jwtVerify(token, secret, rules).catch(() => undefined);
  const hash = createHash('sha256').update(body).digest('hex');
  return verified?.payload.payload_hash === hash ? verified.payload : undefined;
}

function eventIn(body: Buffer): Record<string, unknown> {
  try {
    return membersOf(JSON.parse(body.toString()));
  } catch {
    return {};
  }
}

function delivery(event: Record<string, unknown>, provider: string): Receipt[] {
  const { client_ref: deliveryId, message_uuid: providerMessageId } = event;
  const status = STATUSES.get(event.status);
  if (typeof deliveryId !== 'string' || typeof providerMessageId !== 'string' || !status) return [];
  const to = typeof event.to === 'string' ? numberIn(event.to) : undefined;
  const receipt = {
    type: 'delivery',
    deliveryId,
    provider,
    providerMessageId,
    status,
    to,
  } as const;
  if (status !== 'failed') return [receipt];
  const { kind, reason, details } = vonageFailure({ code: codeOf(membersOf(event.error)) });
  return [{ ...receipt, failure: { kind, details, ...reason } }];
}

function consent(event: Record<string, unknown>, signature?: string): Receipt[] {
  const { from, to, text, message_uuid: id } = event;
  if (typeof from !== 'string' || typeof text !== 'string') return [];
  const receipt = consentIn({ from, to: typeof to === 'string' ? to : '', text });
  // A repeat may be signed anew, so a START is known by its message's id where it has one.
  const token =
    receipt?.type === 'opt-in' && typeof id === 'string' ? `vonage:start:${id}` : signature;
  return receipt ? [{ ...receipt, token }] : [];
}

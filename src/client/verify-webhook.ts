import { Webhook, WebhookVerificationError } from 'standardwebhooks';
import type { WebhookPayload } from './server-types.js';

type IncomingHeaders = Headers | Record<string, string | string[] | undefined>;

/**
 * Verifies a status webhook and returns its event. Throws a `WebhookVerificationError` unless this
 * secret signed these exact bytes within five minutes of now.
 */
export function verifyWebhook(
  rawBody: string | Uint8Array,
  headers: IncomingHeaders,
  secret: string,
): WebhookPayload {
  // A parsed body or a malformed secret is the receiver's mistake, and must not look like a
  // forgery.
  if (typeof rawBody !== 'string' && !ArrayBuffer.isView(rawBody)) {
    throw new TypeError('Give the body as it arrived, not parsed: the signature is of its bytes');
  }
  if (!/^\s*whsec_[A-Za-z\d+/]+=*\s*$/.test(secret)) {
    throw new TypeError('The secret must be one WEBHOOK_SECRET: whsec_ and base64');
  }
  const entries = isFetchHeaders(headers) ? [...headers] : Object.entries(headers);
  const plain = Object.fromEntries(entries.map(([name, value = '']) => [name, String(value)]));
  return new Webhook(secret).verify(rawBody, plain) as WebhookPayload;
}

function isFetchHeaders(headers: IncomingHeaders): headers is Headers {
  return typeof headers.get === 'function';
}

export { WebhookVerificationError };

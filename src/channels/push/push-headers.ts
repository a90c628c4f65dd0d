// APNs and Web Push headers for expiry, priority and collapse key. FCM forwards both sets.
import { createHash } from 'node:crypto';
import type { SendOptions } from '../../notification/notification.strategy.js';
import type { PushContent } from './push-content.js';

/** The longest that FCM keeps a message for a device that is offline. */
const MAX_TTL_SECONDS = 28 * 24 * 60 * 60;

export function ttlSeconds({ expiresAt }: SendOptions, now: number): number {
  const remaining = expiresAt ? Math.floor((expiresAt.getTime() - now) / 1000) : Infinity;
  return Math.min(Math.max(remaining, 0), MAX_TTL_SECONDS);
}

export function apnsHeaders(
  { silent, collapseKey }: PushContent,
  { priority, expiresAt }: SendOptions,
): Record<string, string> {
  return {
    'apns-push-type': silent ? 'background' : 'alert',
    // Apple refuses a background push at priority 10.
    'apns-priority': silent || priority === 'low' ? '5' : '10',
    ...(expiresAt && { 'apns-expiration': String(Math.floor(expiresAt.getTime() / 1000)) }),
    ...(collapseKey && { 'apns-collapse-id': collapseKey }),
  };
}

export function webPushHeaders(
  { collapseKey }: PushContent,
  options: SendOptions,
  now: number,
): Record<string, string> {
  return {
    // Microsoft's push service rejects a TTL of 0.
    TTL: String(Math.max(ttlSeconds(options, now), 1)),
    Urgency: options.priority ?? 'normal',
    ...(collapseKey && { Topic: topicOf(collapseKey) }),
  };
}

/** A topic is at most 32 characters of base64url, and Apple decodes it. Any other key is hashed. */
function topicOf(collapseKey: string): string {
  const decodes = Buffer.from(collapseKey, 'base64url').toString('base64url') === collapseKey;
  if (decodes && collapseKey.length <= 32) return collapseKey;
  return createHash('sha256').update(collapseKey).digest('base64url').slice(0, 32);
}

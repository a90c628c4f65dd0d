import type { SendOptions } from '../../../notification/notification.strategy.js';
import {
  clashesWithData,
  isShown,
  oversize,
  throwIfIssues,
  type PushContent,
} from '../push-content.js';
import { apnsHeaders, ttlSeconds, webPushHeaders } from '../push-headers.js';

const MAX_PAYLOAD_BYTES = 4096;
const RESERVED_KEY = /^(from|message_type|collapse_key)$|^(google|gcm)(\.|$)/;
/** `normal` keeps FCM's default: immediate for visible notifications, batched for data. */
const ANDROID_PRIORITY = { high: 'HIGH', normal: undefined, low: 'NORMAL' } as const;

export function checkForFcm(content: PushContent): void {
  const data = stringData(content);
  const reserved = Object.keys(data).filter((key) => RESERVED_KEY.test(key));
  const { title, body, image, sound } = content;
  // FCM counts keys and values, not the JSON around them.
  const bytes = [...Object.entries({ title, body, image, sound }), ...Object.entries(data)].reduce(
    (sum, [key, value]) => (value === undefined ? sum : sum + Buffer.byteLength(key + value)),
    0,
  );
  throwIfIssues([
    ...reserved.map((key) => ({ path: `message.data.${key}`, message: 'FCM reserves this key' })),
    ...clashesWithData(content, ['url']),
    ...oversize('FCM', bytes, MAX_PAYLOAD_BYTES),
  ]);
}

/** A token does not reveal its platform, so the message carries the settings for all of them. */
export function fcmMessage(token: string, content: PushContent, options: SendOptions, now: number) {
  const { title, body, url, image, badge, sound, collapseKey, channelId, silent } = content;
  // Android would show an empty notification for a badge alone.
  const shown = isShown(content);
  const data = stringData(content);
  return {
    token,
    notification: shown ? { title, body, image } : undefined,
    data: Object.keys(data).length > 0 ? data : undefined,
    android: {
      priority: ANDROID_PRIORITY[options.priority ?? 'normal'],
      ttl: options.expiresAt && `${ttlSeconds(options, now)}s`,
      collapse_key: collapseKey,
      // The collapse key merges what is still waiting; the tag replaces what is already shown.
      notification: shown
        ? { sound, notification_count: badge, tag: collapseKey, channel_id: channelId }
        : undefined,
    },
    apns: {
      headers: apnsHeaders(content, options),
      payload: {
        aps: silent
          ? { 'content-available': 1 }
          : { badge, sound, 'mutable-content': image ? 1 : undefined },
      },
    },
    webpush: {
      headers: webPushHeaders(content, options, now),
      fcm_options: url?.startsWith('https://') ? { link: url } : undefined,
    },
  };
}

/** FCM takes only strings as data, and has no link field that works on phones. */
function stringData({ data, url }: PushContent): Record<string, string> {
  return Object.fromEntries(
    Object.entries({ ...data, ...(url && { url }) })
      .filter(([, value]) => value !== undefined && value !== null)
      .map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

import {
  clashesWithData,
  isShown,
  oversize,
  throwIfIssues,
  type PushContent,
} from '../push-content.js';

const MAX_PAYLOAD_BYTES = 4096;

export function checkForApns(content: PushContent): void {
  const reserved = { path: 'message.data.aps', message: 'APNs reserves this key' };
  throwIfIssues([
    ...(content.data?.aps === undefined ? [] : [reserved]),
    ...clashesWithData(content, ['url', 'image']),
    ...oversize('APNs', Buffer.byteLength(apnsPayload(content)), MAX_PAYLOAD_BYTES),
  ]);
}

export function apnsPayload(content: PushContent): string {
  const { title, body, url, image, badge, sound, silent, data } = content;
  const alert = isShown(content) ? { title, body } : undefined;
  // `mutable-content` runs the app's service extension, which is what fetches an image on iOS.
  const aps = silent
    ? { 'content-available': 1 }
    : { alert, badge, sound, 'mutable-content': image ? 1 : undefined };
  return JSON.stringify({ ...data, ...(url && { url }), ...(image && { image }), aps });
}

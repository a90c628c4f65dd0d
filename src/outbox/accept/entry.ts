import type { Content, Notification } from '../../notification/records.js';
import type { Entry } from '../notification-writer.js';

/** Serialises the content once, and notes its size for the dispatcher's memory budget. */
export function entryOf(notification: Notification, content: Content): Required<Entry> {
  const json = JSON.stringify(content);
  notification.contentBytes = json.length;
  return { notification, content: json };
}

import { hash } from 'node:crypto';
import { messageKey } from '../notification/message-id.js';
import { addressKey } from '../notification/user.js';
import type { Notification } from '../notification/records.js';

const MAX_KEY_LENGTH = 400;

export interface TagFilter {
  to?: string;
  userId?: string;
  method?: string;
  owner?: string;
  template?: string;
  category?: string;
  metadata?: Record<string, string>;
  /** Matches this metadata value under any key. */
  metadataValue?: string;
  broadcastId?: string;
  /** Cancel keys are scoped to their owning service. */
  cancelKey?: { owner: string; key: string };
}

/**
 * The indexed form of an address. Keeps the end of a long push endpoint, which is its unique part.
 */
export function indexedAddress(address: string): string {
  return addressKey(address).slice(-MAX_KEY_LENGTH).toWellFormed();
}

/** The search tags of a notification. */
export function tagsOf(notification: Notification): string[] {
  const { owner, userId, template, category, metadata, deliveries } = notification;
  const { broadcastId, cancelKey: key } = notification;
  const cancelKey = key === undefined ? undefined : { owner, key };
  const tags = new Set(filterTags({ owner, userId, broadcastId, cancelKey }));
  for (const tag of subjectTags(template?.name, category, metadata)) tags.add(tag);
  for (const { method, to, awaitsReceipt, providerMessageId } of deliveries) {
    for (const tag of filterTags({ method, to: to ?? undefined })) tags.add(tag);
    if (awaitsReceipt && providerMessageId) tags.add(messageTag(providerMessageId));
  }
  return [...tags];
}

/**
 * The tag for finding a notification by a provider's message id. Hashed, as ids may hold any
 * character.
 */
export function messageTag(providerMessageId: string): string {
  return `message:${hash('sha256', messageKey(providerMessageId), 'base64url').slice(0, 16)}`;
}

/**
 * Tags for template, category and metadata. Metadata values are tagged with and without their key.
 */
export function subjectTags(
  template?: string,
  category?: string,
  metadata?: Record<string, string>,
) {
  const values = new Set(Object.values(metadata ?? {}).map((value) => metadataTag('', value)));
  return [...filterTags({ template, category, metadata }), ...values];
}

/** A tag for each condition. */
export function filterTags(filter: TagFilter): string[] {
  const { to, userId, method, owner, template, category, metadata, metadataValue } = filter;
  const tags = [];
  if (to) tags.push(`to:${indexedAddress(to)}`);
  if (userId) tags.push(`user:${userId}`);
  if (method) tags.push(`method:${method}`);
  if (owner) tags.push(`owner:${owner}`);
  if (filter.broadcastId) tags.push(`broadcast:${filter.broadcastId}`);
  if (filter.cancelKey) tags.push(`cancel:${filter.cancelKey.owner} ${filter.cancelKey.key}`);
  if (template) tags.push(`template:${template}`);
  if (category) tags.push(`category:${category}`);
  for (const key in metadata) tags.push(metadataTag(key, metadata[key]));
  if (metadataValue) tags.push(metadataTag('', metadataValue));
  return tags;
}

/** Hashed, as a value may be longer than an index takes, and hold any character. */
function metadataTag(key: string, value = ''): string {
  return `metadata:${hash('sha256', `${key}\n${value.trim()}`, 'base64url').slice(0, 16)}`;
}

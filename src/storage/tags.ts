import { addressKey } from '../notification/user.js';
import type { Notification } from '../notification/records.js';

const MAX_KEY_LENGTH = 400;

export interface TagFilter {
  to?: string;
  userId?: string;
  method?: string;
  owner?: string;
}

/** An address as an index holds it. What is unique about a long push endpoint is at its end. */
export function indexedAddress(address: string): string {
  return addressKey(address).slice(-MAX_KEY_LENGTH).toWellFormed();
}

/** What a notification can be found by. */
export function tagsOf({ owner, userId, deliveries }: Notification): string[] {
  const tags = new Set(filterTags({ owner, userId }));
  for (const { method, to } of deliveries) {
    for (const tag of filterTags({ method, to: to ?? undefined })) tags.add(tag);
  }
  return [...tags];
}

/** The most selective comes first. */
export function filterTags({ to, userId, method, owner }: TagFilter): string[] {
  const tags = [];
  if (to) tags.push(`to:${indexedAddress(to)}`);
  if (userId) tags.push(`user:${userId}`);
  if (method) tags.push(`method:${method}`);
  if (owner) tags.push(`owner:${owner}`);
  return tags;
}

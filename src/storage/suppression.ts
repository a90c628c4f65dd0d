// Suppression types, and their storage as one row per address, method and category.
import type { Reason } from '../notification/errors.js';
import { addressKey } from '../notification/user.js';
import { indexedAddress } from './tags.js';

/** Who asked for a suppression. If several did, the earliest in this list is shown. */
export const SOURCES = ['operator', 'recipient', 'provider'] as const;
export type Source = (typeof SOURCES)[number];

/** A wildcard category: matches every categorized message, but no transactional one. */
export const EVERY_CATEGORY = '*';

export interface SuppressionKey {
  method: string;
  address: string;
  /** Absent if the suppression applies to all messages, including transactional ones. */
  category?: string;
}

export interface Suppression extends SuppressionKey {
  reason: Reason;
  source: Source;
  createdAt: number;
  /** Absent if the suppression lasts until it is lifted. */
  expiresAt?: number;
}

/** The suppressions stored under one key; never empty. */
export type SuppressionGroup = [Suppression, ...Suppression[]];

export function isNonEmpty(suppressions: Suppression[]): suppressions is SuppressionGroup {
  return suppressions.length > 0;
}

/** Whether the suppression blocks a message with this method, address and category. */
export function covers(
  suppression: Suppression,
  { method, address, category }: SuppressionKey,
): boolean {
  if (suppression.method !== method || addressKey(suppression.address) !== addressKey(address))
    return false;
  if (suppression.category === EVERY_CATEGORY) return category !== undefined;
  return !suppression.category || suppression.category === category;
}

/**
 * Adds a suppression. An existing one from the same source is kept unless the new one lasts longer.
 */
export function withSuppression(existing: Suppression[], added: Suppression): Suppression[] {
  const former = existing.find(({ source }) => source === added.source);
  if (former && endOf(former) >= endOf(added)) return existing;
  return [...existing.filter((each) => each !== former), added].sort(
    (a, b) => SOURCES.indexOf(a.source) - SOURCES.indexOf(b.source),
  );
}

export function toKey({ address, method, category = '' }: SuppressionKey) {
  return { address: indexedAddress(address), method, category };
}

export function toRow(key: SuppressionKey, suppressions: Suppression[]) {
  const [first, ...others] = suppressions;
  const end = Math.max(...suppressions.map(endOf));
  return {
    ...toKey(key),
    record: JSON.stringify(others.length > 0 ? { ...first, others } : first),
    expires_at: end < Infinity ? end : null,
  };
}

/** Parses a row's record and returns its unexpired suppressions. */
export function fromRecord(record: string, now: number): Suppression[] {
  const { others = [], ...first } = JSON.parse(record) as Suppression & { others?: Suppression[] };
  return [first, ...others].filter((each) => endOf(each) > now);
}

function endOf({ expiresAt = Infinity }: Suppression): number {
  return expiresAt;
}

// What a suppression is, and how those of one address, method and category share a row.
import type { Reason } from '../notification/errors.js';
import { addressKey } from '../notification/user.js';
import { indexedAddress } from './tags.js';

/** On whose word an address is not sent to. Where several agree, the first of these is shown. */
export const SOURCES = ['operator', 'recipient', 'provider'] as const;
export type Source = (typeof SOURCES)[number];

/** As a category: everything that has one, but nothing transactional. */
export const EVERY_CATEGORY = '*';

export interface SuppressionKey {
  method: string;
  address: string;
  /** Absent when it holds for everything, transactional messages too. */
  category?: string;
}

export interface Suppression extends SuppressionKey {
  reason: Reason;
  source: Source;
  createdAt: number;
  /** Absent when it holds until it is lifted. */
  expiresAt?: number;
}

/** All that is held under one key. */
export type Held = [Suppression, ...Suppression[]];

export function isHeld(suppressions: Suppression[]): suppressions is Held {
  return suppressions.length > 0;
}

/** Whether it stops a message of this category, or of none, to this address. */
export function covers(held: Suppression, { method, address, category }: SuppressionKey): boolean {
  if (held.method !== method || addressKey(held.address) !== addressKey(address)) return false;
  if (held.category === EVERY_CATEGORY) return category !== undefined;
  return !held.category || held.category === category;
}

/** A source keeps its first reason, unless the new suppression lasts longer. */
export function withSuppression(held: Suppression[], added: Suppression): Suppression[] {
  const former = held.find(({ source }) => source === added.source);
  if (former && endOf(former) >= endOf(added)) return held;
  return [...held.filter((each) => each !== former), added].sort(
    (a, b) => SOURCES.indexOf(a.source) - SOURCES.indexOf(b.source),
  );
}

export function toKey({ address, method, category = '' }: SuppressionKey) {
  return { address: indexedAddress(address), method, category };
}

export function toRow(key: SuppressionKey, held: Suppression[]) {
  const [first, ...others] = held;
  const end = Math.max(...held.map(endOf));
  return {
    ...toKey(key),
    record: JSON.stringify(others.length > 0 ? { ...first, others } : first),
    expires_at: end < Infinity ? end : null,
  };
}

/** Those of a row that have not expired. */
export function fromRecord(record: string, now: number): Suppression[] {
  const { others = [], ...first } = JSON.parse(record) as Suppression & { others?: Suppression[] };
  return [first, ...others].filter((each) => endOf(each) > now);
}

function endOf({ expiresAt = Infinity }: Suppression): number {
  return expiresAt;
}

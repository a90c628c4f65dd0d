import { hash } from 'node:crypto';

export interface OwnedKey {
  owner: string;
  key: string;
}

/** The stored form of an idempotency key, which is scoped to one service. */
export function scopedKey({ owner, key }: OwnedKey): string {
  return `${owner} ${key}`;
}

/**
 * The hash that replaces a key when its user is erased, as a key may identify them:
 * `welcome:<address>`.
 */
export function erasedKey(key: string): string {
  return `erased:${hash('sha256', key, 'base64url')}`;
}

/** Both forms in which a key may be stored. */
export function storedForms({ owner, key }: OwnedKey): [plain: string, erased: string] {
  return [scopedKey({ owner, key }), scopedKey({ owner, key: erasedKey(key) })];
}

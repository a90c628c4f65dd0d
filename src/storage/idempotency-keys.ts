import { hash } from 'node:crypto';

export interface OwnedKey {
  owner: string;
  key: string;
}

/** As the column holds it: a key belongs to one service. */
export function scopedKey({ owner, key }: OwnedKey): string {
  return `${owner} ${key}`;
}

/** What stands for a key once its user is erased, as a key may name them: `welcome:<address>`. */
export function erasedKey(key: string): string {
  return `erased:${hash('sha256', key, 'base64url')}`;
}

/** Each form in which the column may hold it. */
export function storedForms({ owner, key }: OwnedKey): [plain: string, erased: string] {
  return [scopedKey({ owner, key }), scopedKey({ owner, key: erasedKey(key) })];
}

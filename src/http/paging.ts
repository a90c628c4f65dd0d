import { InvalidInputError } from '../notification/errors.js';

/** `found` holds one item more than `limit` if another page follows. */
export function pageOf<Item>(found: Item[], limit: number, cursorOf: (last: Item) => string) {
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { items: found.slice(0, limit), nextCursor: last === undefined ? null : cursorOf(last) };
}

export function encodeCursor(key: string): string {
  return Buffer.from(key).toString('base64url');
}

export function decodeCursor(cursor = ''): string {
  const key = Buffer.from(cursor, 'base64url').toString();
  if (encodeCursor(key) === cursor && !key.includes('\0')) return key;
  throw invalidCursor();
}

export function invalidCursor(): InvalidInputError {
  return InvalidInputError.at('cursor', 'Must be the nextCursor of the page before');
}

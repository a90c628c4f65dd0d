import { hash, randomBytes } from 'node:crypto';

export function generateKey(): string {
  return `nn_${randomBytes(32).toString('base64url')}`;
}

/** All that is stored of a key, and what is compared. */
export function hashOfKey(secret: string): string {
  return hash('sha256', secret);
}

import { hash, randomBytes } from 'node:crypto';

export function generateKey(): string {
  return `nn_${randomBytes(32).toString('base64url')}`;
}

/** Keys are stored and compared only as this hash. */
export function hashOfKey(secret: string): string {
  return hash('sha256', secret);
}

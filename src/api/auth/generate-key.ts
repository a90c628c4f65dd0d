import { randomBytes } from 'node:crypto';

export function generateKey(): string {
  return `nn_${randomBytes(32).toString('base64url')}`;
}

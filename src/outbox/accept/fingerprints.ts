import { createHmac, randomBytes, scryptSync } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { Fingerprint } from '../../notification/records.js';
import { fingerprint } from './submission.js';

interface Request {
  sensitive?: boolean;
  message?: unknown;
  variables?: unknown;
}

/** A request, and how it came if its template's defaults have changed it. */
interface Given {
  request: Request;
  original?: Request;
}

/**
 * Tells a repeat from a different request with the same idempotency key. A six-digit code can be
 * guessed from any hash that the store alone lets one compute, so sensitive content is hashed only
 * with a secret that is not stored: from ADMIN_KEY, or else one of this process.
 */
@Injectable()
export class Fingerprints {
  private secret?: Buffer;

  constructor(private readonly settings: Settings) {}

  of({ request, original = request }: Given): Fingerprint {
    return request.sensitive ? this.ofSensitive(original) : { fingerprint: fingerprint(original) };
  }

  /**
   * Whether the request matches. If it cannot be compared it does, so a repeat is never sent twice.
   */
  match(first: Fingerprint, { request, original = request }: Given): boolean {
    if (!first.fingerprint) return true;
    if (!first.seal) return first.fingerprint === fingerprint(original);
    const { fingerprint: rest, seal } = this.ofSensitive(original);
    if (rest !== first.fingerprint) return false;
    return seal?.by !== first.seal.by || seal.hash === first.seal.hash;
  }

  private ofSensitive(request: Request): Fingerprint {
    return {
      fingerprint: fingerprint({ ...request, message: undefined, variables: undefined }),
      seal: { by: this.sealed('').slice(0, 8), hash: this.sealed(fingerprint(request)) },
    };
  }

  private sealed(text: string): string {
    // The key derivation is slow on purpose, so that a stored hash is little help in guessing
    // ADMIN_KEY.
    this.secret ??= scryptSync(
      this.settings.adminKeys[0] ?? randomBytes(32),
      'nest-notify seal',
      32,
    );
    return createHmac('sha256', this.secret).update(text).digest('base64url');
  }
}

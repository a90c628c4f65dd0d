import { createECDH, createPrivateKey, type KeyObject } from 'node:crypto';
import type { Clock } from '../../../notification/clock.js';
import { TokenCache, type Token } from '../../http/token-cache.js';

export interface WebPushOptions {
  publicKey: string;
  privateKey: string;
  subject: string;
  /** Replaces the list of known push services. `*.example.com` matches subdomains. */
  allowedHosts?: string[];
}

const TOKEN_LIFETIME_SECONDS = 12 * 60 * 60;
const RENEW_AFTER_MS = 11 * 60 * 60_000;
/** Bounds the token cache, since a wildcard host lets callers supply any number of origins. */
const MAX_CACHED_ORIGINS = 500;
/** A name with no dot, an IP address, or a suffix that is kept for private networks. */
const NOT_PUBLIC =
  /^[^.]+$|^[\d.]+$|\.(localhost|local|localdomain|internal|lan|home|corp|invalid|home\.arpa)$/i;

/** How this server identifies itself to push services (RFC 8292). */
export class Vapid {
  /** Set if the subject is well formed, yet some push service will refuse it. */
  readonly warning?: string;
  private readonly subject: string;
  private readonly publicKey: Buffer;
  private readonly privateKey: KeyObject;
  /** Cached per origin, as Apple allows at most one new token an hour. */
  private readonly tokens = new Map<string, TokenCache>();

  constructor(
    { subject = '', publicKey = '', privateKey = '' }: Partial<WebPushOptions>,
    private readonly clock: Clock,
  ) {
    this.subject = subject;
    this.publicKey = Buffer.from(publicKey, 'base64url');
    this.privateKey = importPair(this.publicKey, Buffer.from(privateKey, 'base64url'));
    const host = hostOf(subject).replace(/\.$/, '');
    if (NOT_PUBLIC.test(host)) {
      this.warning = `VAPID_SUBJECT points at ${host}, which is no public domain. Apple refuses that, so Safari gets no push`;
    }
  }

  async authorization(origin: string): Promise<string> {
    let cache = this.tokens.get(origin);
    if (!cache) {
      if (this.tokens.size >= MAX_CACHED_ORIGINS) this.tokens.clear();
      cache = new TokenCache(this.clock, () => this.sign(origin));
      this.tokens.set(origin, cache);
    }
    return `vapid t=${await cache.get()}, k=${this.publicKey.toString('base64url')}`;
  }

  private async sign(aud: string): Promise<Token> {
    const { SignJWT } = await import('jose');
    const now = this.clock.now();
    const exp = Math.floor(now / 1000) + TOKEN_LIFETIME_SECONDS;
    const value = await new SignJWT({ aud, exp, sub: this.subject })
      .setProtectedHeader({ alg: 'ES256', typ: 'JWT' })
      .sign(this.privateKey);
    return { value, renewAt: now + RENEW_AFTER_MS };
  }
}

function hostOf(subject: string): string {
  const host =
    subject.startsWith('https://') && URL.canParse(subject)
      ? new URL(subject).hostname
      : /^mailto:[^\s@<>]+@([^\s@<>?]+)(\?\S*)?$/.exec(subject)?.[1];
  if (host) return host;
  throw new Error('VAPID_SUBJECT must be like mailto:ops@example.com or https://example.com');
}

function importPair(publicKey: Buffer, privateKey: Buffer): KeyObject {
  const derived = publicKeyOf(privateKey);
  if (!derived) throw new Error('VAPID_PRIVATE_KEY must be a P-256 key: 32 bytes in base64url');
  if (!derived.equals(publicKey)) {
    throw new Error('VAPID_PUBLIC_KEY is not the public half of VAPID_PRIVATE_KEY');
  }
  const x = publicKey.toString('base64url', 1, 33);
  const y = publicKey.toString('base64url', 33);
  const d = privateKey.toString('base64url');
  return createPrivateKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', x, y, d } });
}

function publicKeyOf(privateKey: Buffer): Buffer | undefined {
  if (privateKey.length !== 32) return undefined;
  try {
    const curve = createECDH('prime256v1');
    curve.setPrivateKey(privateKey);
    return curve.getPublicKey();
  } catch {
    return undefined;
  }
}

import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { generateKey } from '../http/auth/generate-key.js';
import { apiKey } from '../settings/formats.js';
import { UsageError, type Report } from './report.js';

const MAKERS = {
  api: (service = 'app') => ({ API_KEYS: namedKey(service) }),
  'send-only': (service = 'app') => ({ SEND_ONLY_KEYS: namedKey(service) }),
  'read-only': (person = 'support') => ({ READ_ONLY_KEYS: namedKey(person) }),
  admin: () => ({ ADMIN_KEY: generateKey() }),
  webhook: () => ({ WEBHOOK_SECRET: `whsec_${randomBytes(32).toString('base64')}` }),
  vapid: vapidPair,
};

export type KeyKind = keyof typeof MAKERS;

export function keys(kind: KeyKind, service?: string): Report {
  if (service !== undefined && !['api', 'send-only', 'read-only'].includes(kind)) {
    throw new UsageError('Only an api, send-only or read-only key has a name');
  }
  const settings = MAKERS[kind](service);
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  if (kind === 'vapid') lines.push('# Also set VAPID_SUBJECT, such as mailto:ops@example.com');
  return { json: settings, lines };
}

function namedKey(service: string): string {
  const secret = generateKey();
  try {
    const entry = apiKey(`${service.trim()}:${secret}`);
    if (entry.secret === secret) return `${entry.name}:${secret}`;
  } catch {
    // Reported below, in words that fit a command line.
  }
  throw new UsageError("A service's name is letters, digits, _, . or -");
}

/** Exports through JWK, which keeps the leading zeros that ECDH's `getPrivateKey` drops. */
function vapidPair() {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const { x = '', y = '', d = '' } = privateKey.export({ format: 'jwk' });
  const point = [Buffer.of(4), Buffer.from(x, 'base64url'), Buffer.from(y, 'base64url')];
  return { VAPID_PUBLIC_KEY: Buffer.concat(point).toString('base64url'), VAPID_PRIVATE_KEY: d };
}

import { isIP } from 'node:net';
import { MIN_SAFE_KEY_LENGTH } from '../settings/formats.js';
import type { Settings } from './settings.js';

/** The minimum secret length in the Standard Webhooks specification. */
const MIN_WEBHOOK_SECRET_BYTES = 24;

export interface SettingWarning {
  subject: string;
  detail: string;
}

/** Warnings about settings that are valid but probably wrong for production. */
export function settingWarnings(settings: Settings): SettingWarning[] {
  return [
    ...keyWarnings(settings).map((detail) => ({ subject: 'keys', detail })),
    ...linkWarnings(settings).map((detail) => ({ subject: 'links', detail })),
    ...webhookWarnings(settings).map((detail) => ({ subject: 'webhook', detail })),
  ];
}

export function webhookWarnings({ webhook }: Settings): string[] {
  const isShort = (secret: string) =>
    Buffer.byteLength(secret.slice('whsec_'.length), 'base64') < MIN_WEBHOOK_SECRET_BYTES;
  if (!webhook?.secrets.some(isShort)) return [];
  return [
    `WEBHOOK_SECRET is short: with under ${MIN_WEBHOOK_SECRET_BYTES} bytes, events can be forged. Make one with: echo "whsec_$(openssl rand -base64 32)"`,
  ];
}

function keyWarnings({ apiKeys, adminKeys }: Settings): string[] {
  const keys = [
    ...adminKeys.map((secret) => ({ secret, title: 'ADMIN_KEY', kind: 'admin' })),
    ...apiKeys.map(({ name, secret }) => ({ secret, title: `The key of ${name}`, kind: 'api' })),
  ];
  const warnings = keys
    .filter(({ secret }) => secret.length < MIN_SAFE_KEY_LENGTH)
    .map(
      ({ title, kind }) =>
        `${title} is short: under ${MIN_SAFE_KEY_LENGTH} characters can be guessed. Make one with: nest-notify keys ${kind}`,
    );
  if (adminKeys.length === 1 && adminKeys[0]?.includes(',')) {
    warnings.push(
      `ADMIN_KEY counts as one key, comma and all; two need ${MIN_SAFE_KEY_LENGTH} characters each`,
    );
  }
  if (adminKeys.length === 0) {
    const effect =
      apiKeys.length > 0
        ? 'the console and the admin routes are closed, unless a first start printed a key'
        : 'only this machine or the key printed at the first start is let in';
    warnings.push(
      `There is no admin key in ADMIN_KEY, so ${effect}. Make one with: nest-notify keys admin`,
    );
  }
  return warnings;
}

function linkWarnings({ publicUrl, production }: Settings): string[] {
  if (!publicUrl && production) {
    return [
      'PUBLIC_URL is not set, so unsubscribe links cannot be made and mail with a category is refused',
    ];
  }
  const host = new URL(publicUrl ?? 'http://localhost').hostname;
  const isLocal = isIP(host) ? /^(127|0)\./.test(host) : /(^|\.)localhost$|^\[::1?]$/.test(host);
  const advice = 'set PUBLIC_URL to the address at which recipients reach this service';
  return isLocal ? [`Unsubscribe links would point at ${host}; ${advice}`] : [];
}

import { z } from 'zod';
import { label, map, nameSchema, optional, word } from './fields.schema.js';
import { LIMITS } from './limits.js';
import type { Device, User } from './user.js';

export const userIdSchema = label();

/** Forms and databases often hold "" for an address that was never given. */
function blankIsAbsent<Schema extends z.ZodType>(schema: Schema) {
  return z
    .preprocess(
      (value: z.input<Schema> | null) =>
        typeof value === 'string' && !value.trim() ? null : value,
      schema.nullable(),
    )
    .transform((value) => value ?? undefined)
    .optional();
}

function canonical(description: string, canonicalize: (text: string) => string | undefined) {
  return label(64).transform((text, context) => {
    try {
      return canonicalize(text) ?? text;
    } catch {
      context.addIssue({ code: 'custom', message: `Must be ${description}` });
      return z.NEVER;
    }
  });
}

export const localeSchema = canonical(
  'a language tag such as "de-AT"',
  (tag) => Intl.getCanonicalLocales(tag.replaceAll('_', '-'))[0],
);

// Building a formatter is slow, and there are only some 600 zones.
const knownZones = new Map<string, string>();

const timeZoneSchema = canonical('an IANA time zone such as "Europe/Vienna"', (timeZone) => {
  const key = timeZone.toLowerCase();
  if (!knownZones.has(key)) {
    knownZones.set(key, new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
  }
  // Intl also swaps some current names for old aliases; only its letter case is wanted.
  const known = knownZones.get(key);
  return known?.toLowerCase() === key ? known : timeZone;
});

export const deviceSchema = z
  .union(
    [
      z.strictObject({ provider: word(['fcm', 'apns']), token: label(LIMITS.lineLength) }),
      z
        .strictObject({
          provider: optional(word(['webpush'])),
          endpoint: label(LIMITS.lineLength),
          expirationTime: optional(z.number()),
          keys: z.strictObject({ p256dh: label(), auth: label() }),
        })
        .transform(({ endpoint, keys }) => ({ provider: 'webpush' as const, endpoint, keys })),
    ],
    'Must be {provider, token} or a Web Push subscription',
  )
  .meta({ id: 'Device' }) satisfies z.ZodType<Device>;

export const userSchema = z
  .strictObject({
    id: optional(userIdSchema),
    name: blankIsAbsent(z.string().trim().max(LIMITS.labelLength)),
    email: blankIsAbsent(label(512)),
    phone: blankIsAbsent(
      z.string('Must be a string such as "+12025550143"; a number loses its + and zeros').max(64),
    ),
    locale: blankIsAbsent(localeSchema),
    timeZone: blankIsAbsent(timeZoneSchema),
    devices: optional(z.array(deviceSchema).max(LIMITS.devices)),
    deviceToken: blankIsAbsent(label(LIMITS.lineLength)),
    addresses: optional(map(nameSchema, label(LIMITS.lineLength))),
  })
  .meta({ id: 'User' }) satisfies z.ZodType<User>;

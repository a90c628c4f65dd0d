import { z } from 'zod';
import {
  identifier,
  jsonObjectSchema,
  label,
  map,
  nameSchema,
  optional,
  word,
} from './fields.schema.js';
import { LIMITS } from './limits.js';
import { readLocale } from './locale.js';
import { readTimeZone } from './time-zone.js';
import type { Device, User } from './user.js';
import { visible } from './visible.js';

export const userIdSchema = label();

/** Forms and databases often hold "" for an address that was never given. */
function blankIsNull<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess(
    (value: z.input<Schema> | null) => (typeof value === 'string' && !value.trim() ? null : value),
    schema.nullable(),
  );
}

function blankIsAbsent<Schema extends z.ZodType>(schema: Schema) {
  return blankIsNull(schema)
    .transform((value) => value ?? undefined)
    .optional();
}

/** `read` returns the canonical form of the text, or throws to say what is wrong with it. */
function canonical(read: (text: string) => string) {
  return label().transform((text, context) => {
    try {
      return read(visible(text));
    } catch (error) {
      context.addIssue({ code: 'custom', message: (error as Error).message });
      return z.NEVER;
    }
  });
}

export const localeSchema = canonical(readLocale);
const timeZoneSchema = canonical(readTimeZone);

export const deviceSchema = z
  .union(
    [
      z
        .strictObject({ provider: word(['fcm', 'apns']), token: label(LIMITS.lineLength) })
        .meta({ id: 'AppDevice' }),
      z
        .strictObject({
          provider: optional(word(['webpush'])),
          endpoint: label(LIMITS.lineLength),
          expirationTime: optional(z.number()),
          keys: z.strictObject({ p256dh: label(), auth: label() }),
        })
        .transform(({ endpoint, keys }) => ({ provider: 'webpush' as const, endpoint, keys }))
        .meta({ id: 'BrowserDevice' }),
    ],
    'Must be {provider, token} or a Web Push subscription',
  )
  .meta({ id: 'Device' }) satisfies z.ZodType<Device>;

export const TOO_MUCH_DATA = `At most ${LIMITS.userDataBytes} bytes as JSON`;

export function isSmallEnough(data: object): boolean {
  return Buffer.byteLength(JSON.stringify(data)) <= LIMITS.userDataBytes;
}

export const userSchema = z
  .strictObject({
    id: optional(identifier()),
    name: blankIsAbsent(z.string().trim().max(LIMITS.labelLength)),
    email: blankIsAbsent(label(512)),
    phone: blankIsAbsent(
      z.string('Must be a string such as "+12025550143"; a number loses its + and zeros').max(64),
    ),
    locale: blankIsAbsent(localeSchema),
    timeZone: blankIsAbsent(timeZoneSchema),
    devices: optional(z.array(deviceSchema).max(LIMITS.devices)),
    deviceToken: blankIsAbsent(label(LIMITS.lineLength)),
    addresses: optional(map(nameSchema, blankIsNull(identifier(LIMITS.lineLength)))),
    data: optional(jsonObjectSchema.refine(isSmallEnough, TOO_MUCH_DATA)).describe(
      'Attributes of your own, which a template reads as user.data',
    ),
  })
  .meta({ id: 'User' }) satisfies z.ZodType<User>;

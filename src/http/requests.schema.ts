// What the routes take, besides a notification request, a template and a profile.
import { z } from 'zod';
import {
  identifier,
  jsonObjectSchema,
  label,
  nameSchema,
  optional,
  word,
} from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { userIdSchema, userSchema } from '../notification/user.schema.js';
import { timeSchema } from '../outbox/accept/request.schema.js';
import { NOTIFICATION_STATUSES } from '../notification/records.js';
import { templateSchema } from '../templates/template.schema.js';
import { SOURCES } from '../storage/suppression.js';

/** A query parameter. A form that was left blank sends an empty one. */
export function parameter<Schema extends z.ZodType>(
  schema: Schema,
  repair = (text: string) => text,
) {
  return z
    .preprocess(
      (value: z.input<Schema>) => (typeof value === 'string' ? repair(value) || undefined : value),
      schema.optional(),
    )
    .optional();
}

export function wholeNumber(max: number) {
  return parameter(z.coerce.number<number>().int().min(1).max(max));
}

// A + that was typed into a URL arrives as a space.
const address = parameter(label(LIMITS.lineLength), (text) =>
  text.replace(/^ (?=\d)/, '+').replace(/^([^\s<]+) (?=[^\s<]*@)/, '$1+'),
);
const time = parameter(timeSchema, (text) => text.replace(/(:[\d.]+) (?=\d\d:\d\d$)/, '$1+'));

const metadataValue = z.string().trim().min(1, 'Must not be empty').max(LIMITS.lineLength);

const paging = {
  limit: wholeNumber(200).describe('50 unless given'),
  cursor: parameter(label(4096)).describe('The nextCursor of the page before'),
};
export const DEFAULT_PAGE_SIZE = 50;

export const idSchema = label().toLowerCase();

/** Its items are checked one by one, so that a bad one fails alone. */
export const batchSchema = z.strictObject({
  notifications: z.array(z.unknown()).max(LIMITS.batch),
});

export const notificationFiltersSchema = z.strictObject({
  status: parameter(word(NOTIFICATION_STATUSES)),
  method: parameter(nameSchema),
  to: address,
  userId: parameter(userIdSchema),
  service: parameter(nameSchema).describe('The name of the key that sent it'),
  template: parameter(nameSchema),
  category: parameter(nameSchema),
  broadcastId: parameter(idSchema),
  metadata: parameter(metadataValue).describe(
    'A value under any key of its metadata. For one key, write metadata.orderId=A-1042',
  ),
  since: time.describe('Created at or after this time'),
  until: time.describe('Created before this time'),
  ...paging,
  cursor: parameter(z.uuid('Must be the nextCursor of the page before')),
});

/** Any parameter that is not named above must be a `metadata.<key>`. */
export const notificationQuerySchema = notificationFiltersSchema
  .catchall(z.unknown())
  .superRefine((query, context) => {
    const others = Object.keys(query).filter(
      (name) => !Object.hasOwn(notificationFiltersSchema.shape, name),
    );
    for (const [index, name] of others.entries()) {
      const message = !/^metadata\.\S/.test(name)
        ? 'Unknown field'
        : index >= LIMITS.mapEntries
          ? `At most ${LIMITS.mapEntries} keys`
          : parameter(metadataValue).safeParse(query[name]).error?.issues[0]?.message;
      if (message) context.addIssue({ code: 'custom', path: [name], message });
    }
  });

export const userQuerySchema = z.strictObject({
  q: address.describe('Part of an id, a name or an address'),
  ...paging,
});

export const cancelByKeySchema = z
  .strictObject({
    cancelKey: identifier(),
    userId: optional(identifier()).describe("Only this user's"),
  })
  .meta({ id: 'CancelByKey' });

export const broadcastQuerySchema = z.strictObject({
  ...paging,
  cursor: parameter(z.uuid('Must be the nextCursor of the page before')),
});

export const retryQuerySchema = z.strictObject({
  deliveryId: parameter(idSchema).describe('Retry only this delivery'),
});

export const defaultMethodSchema = z.strictObject({ method: nameSchema });

export const templateNameSchema = nameSchema.regex(
  /^[a-z0-9][\w.-]*$/i,
  'A template name is letters, digits, ".", "_" and "-"',
);

export const templateQuerySchema = z.strictObject({ version: wholeNumber(2 ** 31 - 1) });

export const versionsQuerySchema = z.strictObject({
  ...paging,
  cursor: wholeNumber(2 ** 31 - 1).describe('The nextCursor of the page before'),
});

export const draftSchema = z.strictObject({
  template: templateSchema,
  variables: optional(jsonObjectSchema),
  user: optional(userSchema),
});

export const deviceQuerySchema = z.strictObject({
  address: parameter(label(LIMITS.lineLength)).describe('The token or endpoint'),
});

export const suppressionKeySchema = z.strictObject({
  method: nameSchema,
  address: label(LIMITS.lineLength),
  category: optional(nameSchema),
});

export const newSuppressionSchema = suppressionKeySchema.extend({ reason: optional(label()) });

const suppressionKeyQuerySchema = z.strictObject({
  method: parameter(nameSchema),
  address,
  category: parameter(nameSchema),
});

export const liftSchema = suppressionKeySchema.extend({ source: optional(word(SOURCES)) });
export const liftQuerySchema = suppressionKeyQuerySchema.extend({
  source: parameter(word(SOURCES)).describe('Lifts only what this source has set'),
});

export const suppressionQuerySchema = suppressionKeyQuerySchema.extend(paging);

export const pageQuerySchema = z.strictObject(paging);

export const topicQuerySchema = z.strictObject({
  userId: parameter(userIdSchema).describe("Only this user's topics"),
  ...paging,
});

export const memberQuerySchema = z.strictObject({
  ...paging,
  limit: wholeNumber(LIMITS.userIds).describe('50 unless given'),
});

export const statsQuerySchema = z.strictObject({
  hours: wholeNumber(24 * 30).describe('24 unless given'),
});

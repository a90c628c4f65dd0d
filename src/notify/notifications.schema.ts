// Request and response schemas of the routes under /notifications.
import { z } from 'zod';
import { addressParameter, idSchema, paging, parameter } from '../http/query.schema.js';
import { pageSchemaOf } from '../http/response.schema.js';
import { identifier, nameSchema, optional, word } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { NOTIFICATION_STATUSES } from '../notification/records.js';
import { userIdSchema } from '../notification/user.schema.js';
import { timeSchema } from '../outbox/accept/request.schema.js';
import { notificationSchema } from '../outbox/views.schema.js';

const time = parameter(timeSchema, (text) => text.replace(/(:[\d.]+) (?=\d\d:\d\d$)/, '$1+'));
const metadataValue = z.string().trim().min(1, 'Must not be empty').max(LIMITS.lineLength);
export const notificationFiltersSchema = z.strictObject({
  status: parameter(word(NOTIFICATION_STATUSES)),
  method: parameter(nameSchema),
  to: addressParameter,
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

export const cancelByKeySchema = z
  .strictObject({
    cancelKey: identifier(),
    userId: optional(identifier()).describe("Only this user's"),
  })
  .meta({ id: 'CancelByKey' });

export const retryQuerySchema = z.strictObject({
  deliveryId: parameter(idSchema).describe('Retry only this delivery'),
});

export const notificationPageSchema = pageSchemaOf(notificationSchema).meta({
  id: 'NotificationPage',
});
export type NotificationPage = z.output<typeof notificationPageSchema>;

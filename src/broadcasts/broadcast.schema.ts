import { z } from 'zod';
import { paging, parameter } from '../http/query.schema.js';
import { instant, reasonSchema } from '../http/response.schema.js';
import { optional } from '../notification/fields.schema.js';
import { NOTIFICATION_STATUSES, type NotificationStatus } from '../notification/records.js';
import { checkCombinations, requestFields } from '../outbox/accept/request.schema.js';
import { notificationSchema } from '../outbox/views.schema.js';
import { topicNameSchema, userIdsSchema } from './topic.schema.js';

export const broadcastRequestSchema = requestFields
  .omit({ user: true })
  .extend({
    topic: topicNameSchema,
    exclude: optional(userIdsSchema).describe('Ids of members to leave out'),
  })
  .superRefine(checkCombinations)
  .meta({ id: 'BroadcastRequest' });

const countByStatus = Object.fromEntries(
  NOTIFICATION_STATUSES.map((status) => [status, z.int()]),
) as Record<NotificationStatus, z.ZodInt>;

export const broadcastSchema = z
  .object({
    id: z.string(),
    status: z.enum(['scheduled', 'sending', 'finished', 'canceled']),
    waiting: reasonSchema.optional().describe('While it is sending: why some of it has to wait'),
    topic: z.string(),
    total: z.int().describe('The members at acceptance, less those excluded'),
    counts: z
      .object(countByStatus)
      .describe("The members by their notification's status. They add up to total"),
    createdAt: instant,
    methods: z.array(z.string()),
    ...notificationSchema.pick({
      service: true,
      priority: true,
      category: true,
      template: true,
      metadata: true,
      cancelKey: true,
      sendAt: true,
      expiresAt: true,
    }).shape,
  })
  .meta({ id: 'Broadcast' });

export const broadcastPageSchema = z
  .object({ items: z.array(broadcastSchema), nextCursor: z.string().nullable() })
  .meta({ id: 'BroadcastPage' });

export const canceledSchema = z
  .object({ canceled: z.int().describe('How many notifications had something waiting') })
  .meta({ id: 'Canceled' });

export type BroadcastRequest = z.output<typeof broadcastRequestSchema>;
/** What each member's notification is made from. */
export type MemberRequest = Omit<BroadcastRequest, 'topic' | 'exclude'>;
export type BroadcastView = z.output<typeof broadcastSchema>;
export type BroadcastPage = z.output<typeof broadcastPageSchema>;

export const broadcastQuerySchema = z.strictObject({
  ...paging,
  cursor: parameter(z.uuid('Must be the nextCursor of the page before')),
});

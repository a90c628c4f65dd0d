// What the API, the webhooks and the transports show of a notification.
import { z } from 'zod';
import { contentSchema, instant, reasonSchema } from '../http/response.schema.js';
import { FAILURE_KINDS } from '../notification/errors.js';
import { DELIVERY_STATUSES, NOTIFICATION_STATUSES } from '../notification/records.js';

const attemptSchema = z
  .object({
    provider: z.string().nullable(),
    startedAt: instant,
    durationMs: z.number().nullable(),
    outcome: z.enum(['sent', ...FAILURE_KINDS]),
    error: reasonSchema.nullable(),
  })
  .meta({ id: 'Attempt' });

export const deliverySchema = z
  .object({
    id: z.string(),
    method: z.string(),
    to: z.string().nullable(),
    status: z.enum(DELIVERY_STATUSES),
    fallback: z.boolean().describe('It was started because earlier deliveries did not work'),
    provider: z.string().nullable(),
    providerMessageId: z.string().nullable(),
    error: reasonSchema.nullable(),
    createdAt: instant,
    updatedAt: instant,
    nextAttemptAt: instant.nullable(),
    attempts: z.array(attemptSchema),
    receipts: z.array(
      z.object({
        at: instant,
        status: z.enum(['sent', 'delivered', 'failed']),
        error: reasonSchema.nullable(),
      }),
    ),
  })
  .meta({ id: 'Delivery' });

export const notificationSchema = z
  .object({
    id: z.string(),
    status: z.enum(NOTIFICATION_STATUSES),
    createdAt: instant,
    service: z.string().describe('The name of the key that sent it'),
    priority: z.enum(['high', 'normal', 'low']),
    userId: z.string().optional(),
    category: z.string().optional(),
    sensitive: z.boolean().optional(),
    sendAt: instant.optional(),
    expiresAt: instant.optional(),
    template: z.object({ name: z.string(), version: z.int32() }).optional(),
    metadata: z.record(z.string(), z.string()).optional(),
    cancelKey: z.string().optional(),
    broadcastId: z.string().optional(),
    digestId: z.string().optional().describe('The digest that is sent in its place'),
    digest: z.object({ key: z.string(), notificationIds: z.array(z.string()) }).optional(),
    summary: z
      .string()
      .optional()
      .describe('Its subject or first words. Only from a GET; never if sensitive or erased'),
    message: contentSchema
      .optional()
      .describe('Only from GET /notifications/{id}, without attachment bytes; never if sensitive'),
    deliveries: z.array(deliverySchema),
  })
  .meta({ id: 'Notification' });

export const previewSchema = z
  .object({
    deliveries: z.array(
      z.object({
        method: z.string(),
        to: z.string().nullable(),
        content: contentSchema.nullable().describe('Null if the request is sensitive'),
        sendAt: instant,
        segments: z.int32().optional(),
        encoding: z.string().optional(),
        suppressed: reasonSchema.nullable().describe('Why it would not be sent, as things stand'),
      }),
    ),
  })
  .meta({ id: 'Preview' });

export type DeliveryView = z.output<typeof deliverySchema>;
export type NotificationView = z.output<typeof notificationSchema>;
export type PreviewView = z.output<typeof previewSchema>;

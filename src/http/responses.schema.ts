// What the routes answer with, besides a notification. They document and type, and never run.
import { z } from 'zod';
import { userSchema } from '../notification/user.schema.js';
import {
  contentSchema,
  instant,
  notificationSchema,
  reasonSchema,
} from '../outbox/views.schema.js';
import { templateSchema } from '../templates/template.schema.js';

function page<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const problemSchema = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int32(),
    code: z.string().describe('Stable, for programs to act on'),
    detail: z.string(),
    errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
    notification: notificationSchema.optional(),
  })
  .meta({ id: 'Problem' });

export const batchResultSchema = z
  .object({
    results: z.array(
      z.object({
        status: z.int32(),
        notification: notificationSchema.optional(),
        problem: problemSchema.optional(),
      }),
    ),
  })
  .meta({ id: 'BatchResult' });

export const notificationPageSchema = page(notificationSchema).meta({ id: 'NotificationPage' });

const breakerFields = {
  state: z.enum(['closed', 'open', 'half-open']).describe('closed is healthy'),
  retryAt: instant.nullable(),
  lastError: reasonSchema.nullable(),
};

export const webhookStatusSchema = z
  .object({
    configured: z.boolean(),
    ...breakerFields,
    waiting: z.int(),
    oldestSeconds: z.number(),
    limit: z.int().describe('Beyond so many waiting, the oldest are dropped'),
  })
  .meta({ id: 'WebhookStatus' });

export const strategiesSchema = z
  .object({
    default: z.string(),
    strategies: z.array(
      z.object({
        name: z.string(),
        configured: z.boolean(),
        exampleAddress: z.string().optional().describe('One that it takes in user.addresses'),
        providers: z.array(
          z.object({
            name: z.string(),
            route: z
              .string()
              .optional()
              .describe('The kind of device, or the chat webhook, that it reaches'),
            ...breakerFields,
          }),
        ),
      }),
    ),
  })
  .meta({ id: 'Strategies' });

const templateVersionSchema = z.object({
  name: z.string(),
  version: z.int32(),
  createdAt: instant,
});

export const storedTemplateSchema = templateVersionSchema
  .extend(templateSchema.shape)
  .meta({ id: 'StoredTemplate' });

export const templateListSchema = z
  .object({ items: z.array(templateVersionSchema) })
  .meta({ id: 'TemplateList' });

export const versionPageSchema = page(templateVersionSchema).meta({ id: 'TemplateVersionPage' });

export const renderedSchema = z.object({ message: contentSchema }).meta({ id: 'RenderedTemplate' });

export const storedUserSchema = z
  .object({
    ...userSchema.omit({ deviceToken: true }).shape,
    id: z.string(),
    addresses: z.record(z.string(), z.string()).optional(),
    preferences: z.record(z.string(), z.record(z.string(), z.boolean())).optional(),
    choices: z
      .record(z.string(), z.record(z.string(), z.boolean()))
      .optional()
      .describe("The entries of preferences that follow from the person's own choices"),
    quietHours: z.object({ from: z.string(), to: z.string() }).optional(),
  })
  .meta({ id: 'StoredUser' });

const suppressionSourceSchema = z.object({
  reason: reasonSchema,
  source: z.enum(['provider', 'recipient', 'operator']),
  createdAt: instant,
  expiresAt: instant.nullable().describe('Null when it holds until it is lifted'),
});

export const userPageSchema = page(storedUserSchema.omit({ devices: true })).meta({
  id: 'UserPage',
});

export const suppressionSchema = z
  .object({
    method: z.string(),
    address: z.string(),
    category: z
      .string()
      .nullable()
      .describe('Null when it holds for everything; * for every category'),
    ...suppressionSourceSchema.shape,
    others: z.array(suppressionSourceSchema).describe('Other sources that suppress the same'),
  })
  .meta({ id: 'Suppression' });

export const suppressionPageSchema = page(suppressionSchema).meta({ id: 'SuppressionPage' });

export const sandboxPageSchema = page(
  z.object({
    id: z.string(),
    notificationId: z.string().nullable(),
    deliveryId: z.string().nullable(),
    createdAt: instant,
    method: z.string(),
    to: z.string(),
    content: contentSchema.nullable().describe('Null for a sensitive notification'),
    segments: z.int32().optional(),
    encoding: z.string().optional(),
  }),
).meta({ id: 'SandboxPage' });

export const statsSchema = z
  .object({
    since: instant,
    bucketSeconds: z.int32(),
    outcomes: z.array(
      z.object({ at: instant, method: z.string(), status: z.string(), count: z.int() }),
    ),
    reputation: z.array(
      z.object({
        method: z.string(),
        offered: z.int().describe('Sent, or refused because the address is dead'),
        bounced: z.int().describe('Found dead, at once or in a later report'),
        complained: z.int(),
      }),
    ),
    backlog: z.array(
      z.object({
        method: z.string(),
        queued: z.int(),
        scheduled: z.int(),
        oldestDueSeconds: z.number(),
      }),
    ),
  })
  .meta({ id: 'Stats' });

export const healthSchema = z.object({ status: z.literal('ok') }).meta({ id: 'Health' });

export type ProblemDetails = z.output<typeof problemSchema>;
export type BatchResult = z.output<typeof batchResultSchema>;
export type NotificationPage = z.output<typeof notificationPageSchema>;
export type StrategiesView = z.output<typeof strategiesSchema>;
export type TemplateView = z.output<typeof storedTemplateSchema>;
export type TemplateList = z.output<typeof templateListSchema>;
export type VersionPage = z.output<typeof versionPageSchema>;
export type UserPage = z.output<typeof userPageSchema>;
export type UserView = z.output<typeof storedUserSchema>;
export type SuppressionView = z.output<typeof suppressionSchema>;
export type SuppressionPage = z.output<typeof suppressionPageSchema>;
export type SandboxPage = z.output<typeof sandboxPageSchema>;
export type WebhookStatus = z.output<typeof webhookStatusSchema>;
export type StatsView = z.output<typeof statsSchema>;

// Schemas of /notify and /strategies. The request and notification schemas are in outbox/.
import { z } from 'zod';
import { breakerFields } from '../http/response.schema.js';
import { nameSchema } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { notificationSchema } from '../outbox/views.schema.js';

/** The controller validates the items one by one, so that a bad one fails alone. */
export const batchSchema = z.strictObject({
  notifications: z.array(z.unknown()).max(LIMITS.batch),
});

export const defaultMethodSchema = z.strictObject({ method: nameSchema });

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

export type ProblemDetails = z.output<typeof problemSchema>;
export type BatchResult = z.output<typeof batchResultSchema>;
export type StrategiesView = z.output<typeof strategiesSchema>;

import { z } from 'zod';
import { breakerFields } from '../http/response.schema.js';

export const webhookStatusSchema = z
  .object({
    configured: z.boolean(),
    ...breakerFields,
    waiting: z.int(),
    oldestSeconds: z.number(),
    limit: z.int().describe('Beyond so many waiting, the oldest are dropped'),
  })
  .meta({ id: 'WebhookStatus' });

export type WebhookStatus = z.output<typeof webhookStatusSchema>;

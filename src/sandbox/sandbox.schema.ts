import { z } from 'zod';
import { contentSchema, instant, pageSchemaOf } from '../http/response.schema.js';

export const sandboxPageSchema = pageSchemaOf(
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

export type SandboxPage = z.output<typeof sandboxPageSchema>;

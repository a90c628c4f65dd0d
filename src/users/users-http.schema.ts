import { z } from 'zod';
import { addressParameter, paging, parameter } from '../http/query.schema.js';
import { pageSchemaOf } from '../http/response.schema.js';
import { label } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { userSchema } from '../notification/user.schema.js';

export const userQuerySchema = z.strictObject({
  q: addressParameter.describe('Part of an id, a name or an address'),
  ...paging,
});

export const deviceQuerySchema = z.strictObject({
  address: parameter(label(LIMITS.lineLength)).describe('The token or endpoint'),
});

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

export const userPageSchema = pageSchemaOf(storedUserSchema.omit({ devices: true })).meta({
  id: 'UserPage',
});

export type UserPage = z.output<typeof userPageSchema>;
export type UserView = z.output<typeof storedUserSchema>;

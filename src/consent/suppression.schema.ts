import { z } from 'zod';
import { addressParameter, paging, parameter } from '../http/query.schema.js';
import { instant, pageSchemaOf, reasonSchema } from '../http/response.schema.js';
import { label, nameSchema, optional, word } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { SOURCES } from '../storage/suppression.js';

export const suppressionKeySchema = z.strictObject({
  method: nameSchema,
  address: label(LIMITS.lineLength),
  category: optional(nameSchema),
});

export const newSuppressionSchema = suppressionKeySchema.extend({ reason: optional(label()) });
const suppressionKeyQuerySchema = z.strictObject({
  method: parameter(nameSchema),
  address: addressParameter,
  category: parameter(nameSchema),
});

export const liftSchema = suppressionKeySchema.extend({ source: optional(word(SOURCES)) });
export const liftQuerySchema = suppressionKeyQuerySchema.extend({
  source: parameter(word(SOURCES)).describe('Lifts only what this source has set'),
});

export const suppressionQuerySchema = suppressionKeyQuerySchema.extend(paging);

const suppressionSourceSchema = z.object({
  reason: reasonSchema,
  source: z.enum(['provider', 'recipient', 'operator']),
  createdAt: instant,
  expiresAt: instant.nullable().describe('Null when it holds until it is lifted'),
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

export const suppressionPageSchema = pageSchemaOf(suppressionSchema).meta({
  id: 'SuppressionPage',
});
export type SuppressionView = z.output<typeof suppressionSchema>;
export type SuppressionPage = z.output<typeof suppressionPageSchema>;

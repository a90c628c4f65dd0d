import { z } from 'zod';
import { optional } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { userIdSchema } from '../notification/user.schema.js';
import { profileSchema } from './profile.schema.js';

/** Its rows are checked one by one, so that a bad one fails alone. */
export const importSchema = z.strictObject({
  rows: z.array(z.unknown()).max(LIMITS.batch),
  dryRun: optional(z.boolean()).describe('Check the rows, and store nothing'),
});

export const userRowSchema = profileSchema.extend({ id: userIdSchema });

export const importResultSchema = z
  .object({
    imported: z.int32(),
    refused: z.array(z.object({ index: z.int32(), detail: z.string() })),
  })
  .meta({ id: 'ImportResult' });

export type ImportResult = z.output<typeof importResultSchema>;

// Shared parts of response schemas. These give OpenAPI and types, and never validate at run time.
import { z } from 'zod';

export const instant = z.iso.datetime().meta({ pattern: undefined });
export const contentSchema = z.record(z.string(), z.unknown());
export const reasonSchema = z.object({ code: z.string(), message: z.string() });

export function pageSchemaOf<Item extends z.ZodType>(item: Item) {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const breakerFields = {
  state: z.enum(['closed', 'open', 'half-open']).describe('closed is healthy'),
  retryAt: instant.nullable(),
  lastError: reasonSchema.nullable(),
};

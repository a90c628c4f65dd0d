import type { OpenAPIObject } from '@nestjs/swagger';
import { z } from 'zod';
import { LIMITS } from '../notification/limits.js';
import { batchSchema } from '../notify/notify.schema.js';
import { keyedRequestSchema } from '../outbox/accept/request.schema.js';

type Schemas = NonNullable<OpenAPIObject['components']>['schemas'];

/**
 * The batch as documented. The route itself accepts any item and then validates each separately, so
 * that a bad one fails alone.
 */
const wholeBatchSchema = batchSchema
  .extend({ notifications: z.array(keyedRequestSchema).max(LIMITS.batch) })
  .meta({ id: 'Batch' });

/** Converts a schema's input side, for responses too: a transform's output has no JSON Schema. */
export function convertSchema(source: unknown): { schema: object; components: Schemas } {
  const described = source === batchSchema ? wholeBatchSchema : (source as z.ZodType);
  const converted = z.toJSONSchema(described, {
    io: 'input',
    override: ({ jsonSchema }) => {
      // "date-time" says more to a reader or a generator than 300 characters of expression.
      if (jsonSchema.format) delete jsonSchema.pattern;
    },
  });
  const {
    $schema: _dialect,
    $defs,
    ...schema
  } = JSON.parse(JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/')) as {
    $schema: string;
    $defs?: Schemas;
  };
  return { schema, components: $defs };
}

import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { z } from 'zod';
import { InvalidInputError } from '../notification/errors.js';
import { parseInput } from '../notification/fields.schema.js';

/**
 * Checks each `@Body`, `@Query` and `@Param` against its schema. Nest's own pipe would first drop
 * keys such as "constructor" from the caller's data, in silence.
 */
export class SchemaPipe implements PipeTransform {
  transform(value: unknown, { schema, type, data }: ArgumentMetadata): unknown {
    if (!schema) return value;
    try {
      return parseInput(schema as z.ZodType, value);
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      const whole = data ?? type;
      throw new InvalidInputError(
        error.issues.map((issue) => ({ ...issue, path: issue.path || whole })),
      );
    }
  }
}

// Shared query-string schemas: blank parameters, addresses typed into a URL, and paging.
import { z } from 'zod';
import { label } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';

/** An optional query parameter. An empty one, as a blank form field sends, counts as absent. */
export function parameter<Schema extends z.ZodType>(
  schema: Schema,
  repair = (text: string) => text,
) {
  return z
    .preprocess(
      (value: z.input<Schema>) => (typeof value === 'string' ? repair(value) || undefined : value),
      schema.optional(),
    )
    .optional();
}

export function wholeNumber(max: number) {
  return parameter(z.coerce.number<number>().int().min(1).max(max));
}

// A + that was typed into a URL arrives as a space.
export const addressParameter = parameter(label(LIMITS.lineLength), (text) =>
  text.replace(/^ (?=\d)/, '+').replace(/^([^\s<]+) (?=[^\s<]*@)/, '$1+'),
);

export const paging = {
  limit: wholeNumber(200).describe('50 unless given'),
  cursor: parameter(label(4096)).describe('The nextCursor of the page before'),
};

export const DEFAULT_PAGE_SIZE = 50;
export const idSchema = label().toLowerCase();
export const pageQuerySchema = z.strictObject(paging);

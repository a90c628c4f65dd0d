// The building blocks of every request schema.
import { z } from 'zod';
import { InvalidInputError, type Issue } from './errors.js';
import { LIMITS } from './limits.js';

const MAX_REPORTED_ISSUES = 50;

/** A field that may be left out; `null` counts as left out. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema
    .nullable()
    .transform((value) => value ?? undefined)
    .optional();
}

/** One trimmed line that is safe in a column, a header and a log. */
export function label(maxLength: number = LIMITS.labelLength) {
  return z
    .string()
    .trim()
    .min(1, 'Must not be empty')
    .max(maxLength)
    .refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'Must not contain control characters');
}

/** A label that may also be given as a whole number, as database ids are. The output is a string. */
export function identifier(maxLength?: number) {
  return z.union(
    [label(maxLength), z.int('Must be a string or a whole number').transform(String)],
    'Must be a string or a whole number',
  );
}

/** A string, or a number or boolean that is converted to a string. */
export function scalar(maxLength: number) {
  return z
    .union(
      [z.string().max(maxLength), z.number(), z.boolean()],
      'Must be a string, number or boolean',
    )
    .transform(String);
}

/** A name that ignores letter case: a method, a category or a template. */
export const nameSchema = label(100).toLowerCase();

/** One of these words, however it is spaced or capitalised. */
export function word<const Words extends readonly [string, ...string[]]>(words: Words) {
  return z.preprocess(
    (value: Words[number]) => (typeof value === 'string' ? value.trim().toLowerCase() : value),
    z.enum(words),
  );
}

/** A map of a bounded size whose `null` values are dropped. */
export function map<Value extends z.ZodType>(key: z.ZodString, value: Value) {
  return z
    .record(key, value.nullable())
    .refine(
      (entries) => Object.keys(entries).length <= LIMITS.mapEntries,
      `At most ${LIMITS.mapEntries} entries`,
    )
    .transform(
      (entries) =>
        Object.fromEntries(Object.entries(entries).filter(([, entry]) => entry !== null)) as Record<
          string,
          NonNullable<z.output<Value>>
        >,
    );
}

function nestsWithin(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return true;
  return levels > 0 && Object.values(value).every((child) => nestsWithin(child, levels - 1));
}

/** The caller's own JSON. */
export const jsonObjectSchema = z
  .record(z.string(), z.unknown())
  .refine((json) => nestsWithin(json, LIMITS.nesting), `Nested over ${LIMITS.nesting} levels deep`);

/** Schemas are compiled at their first use, which checks valid input about four times faster. */
const compiledSchemas = new WeakMap<z.ZodType, z.ZodType>();

/** Checks input against a schema, or throws an `InvalidInputError` that names each field. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
): z.output<Schema> {
  if (!compiledSchemas.has(schema)) compiledSchemas.set(schema, z.compile(schema));
  const result = (compiledSchemas.get(schema) as Schema).safeParse(input);
  if (result.success) return result.data;
  throw invalidInput(result.error.issues);
}

export function invalidInput(issues: readonly z.core.$ZodIssue[]): InvalidInputError {
  const first = issues.slice(0, MAX_REPORTED_ISSUES);
  return new InvalidInputError(
    first.flatMap((issue) => explain(issue, [])).slice(0, MAX_REPORTED_ISSUES),
  );
}

function explain(issue: z.core.$ZodIssue, parent: PropertyKey[]): Issue[] {
  const path = [...parent, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    return issue.keys
      .slice(0, MAX_REPORTED_ISSUES)
      .map((key) => ({ path: joinPath([...path, key]), message: 'Unknown field' }));
  }
  if (issue.code === 'invalid_key') return issue.issues.flatMap((inner) => explain(inner, path));
  if (issue.code === 'invalid_union') {
    // For a union such as "a string or an object", report the errors of the closest alternative.
    const [closest] = issue.errors
      .filter((form) => !form.some(({ code, path }) => code === 'invalid_type' && !path.length))
      .sort((a, b) => a.length - b.length);
    if (closest) return closest.flatMap((inner) => explain(inner, path));
  }
  const message = issue.message
    .replace(/^Invalid input: expected (\w+), received undefined$/, 'Required ($1)')
    .replace(/^Invalid input: expected/, 'Expected');
  return [{ path: joinPath(path), message }];
}

function joinPath(path: PropertyKey[]): string {
  return path.map((step) => String(step).slice(0, LIMITS.labelLength)).join('.');
}

export const idempotencyKeySchema = label();

import { z } from 'zod';
import { optional, parseInput } from '../notification/fields.schema.js';
import { structured, type Message, type StructuredMessage } from '../notification/message.js';
import { commonMessageFields, NOT_A_MESSAGE, textSchema } from '../notification/message.schema.js';
import { membersOf } from '../notification/plugin/values.js';

/**
 * Returns a function that validates a message and extracts its common fields, with the channel's
 * section as `part`. Validation is needed because library callers bypass the request schema.
 */
export function messageReader<Part extends z.ZodType>(name: string, partSchema: Part) {
  const fields = z.strictObject({ ...commonMessageFields, [name]: optional(partSchema) });
  const schema = z.object({ message: z.union([textSchema, fields], NOT_A_MESSAGE) });
  const isOtherPart = ([key, value]: [string, unknown]) =>
    !Object.hasOwn(fields.shape, key) && typeof (value ?? {}) === 'object' && !Array.isArray(value);

  return (input: Message): StructuredMessage & { part?: z.output<Part> } => {
    const isObject = typeof input === 'object' && input !== null && !Array.isArray(input);
    const own = isObject
      ? Object.fromEntries(Object.entries(input).filter((entry) => !isOtherPart(entry)))
      : input;
    const message = structured(parseInput(schema, { message: own }).message as Message);
    return { ...message, part: membersOf(message)[name] as z.output<Part> };
  };
}

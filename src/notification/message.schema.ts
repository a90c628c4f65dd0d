import { z } from 'zod';
import { jsonObjectSchema, optional } from './fields.schema.js';
import { LIMITS } from './limits.js';

export const textSchema = z.string().max(LIMITS.textLength);
export const lineSchema = z.string().max(LIMITS.lineLength);

/** The fields of a message that every channel reads. Each channel adds a part under its own name. */
export const commonMessageFields = {
  subject: optional(lineSchema),
  text: optional(textSchema),
  html: optional(textSchema),
  data: optional(jsonObjectSchema),
};

export const NOT_A_MESSAGE = 'Must be a string or an object such as {subject, text}';

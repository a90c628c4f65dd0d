import { z } from 'zod';
import { jsonObjectSchema, optional } from './fields.schema.js';
import { LIMITS } from './limits.js';

export const textSchema = z.string().max(LIMITS.textLength);
export const lineSchema = z.string().max(LIMITS.lineLength);

export const bodyFields = {
  markdown: optional(z.string().max(LIMITS.markdownLength)).describe(
    "The body for every channel. text, html or a channel's own part wins where it is given",
  ),
  text: optional(textSchema),
  html: optional(textSchema),
};

/** The fields of a message that every channel reads. Each channel adds a part under its own name. */
export const commonMessageFields = {
  subject: optional(lineSchema),
  ...bodyFields,
  data: optional(jsonObjectSchema),
};

export const NOT_A_MESSAGE = 'Must be a string or an object such as {subject, text}';

import { z } from 'zod';
import { optional } from '../notification/fields.schema.js';
import type { Message } from '../notification/message.js';
import { commonMessageFields, NOT_A_MESSAGE, textSchema } from '../notification/message.schema.js';
import { CHANNELS, type BuiltInChannel } from './channels.js';

type OptionalPart<Part> = Part extends z.ZodType ? ReturnType<typeof optional<Part>> : never;
type Parts = {
  [Each in BuiltInChannel as Each['name']]: OptionalPart<Each['messagePart']>;
};

const parts = Object.fromEntries(
  CHANNELS.map(({ name, messagePart }) => [name, optional(messagePart)]),
) as Parts;

/** A message with the part of every channel. */
export const structuredMessageSchema = z.strictObject({ ...commonMessageFields, ...parts });

export const messageSchema = z
  .union([textSchema, structuredMessageSchema.meta({ id: 'StructuredMessage' })], NOT_A_MESSAGE)
  .meta({ id: 'Message' }) satisfies z.ZodType<Message>;

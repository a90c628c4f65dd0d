import { z } from 'zod';
import { optional, parseInput } from '../notification/fields.schema.js';
import { structured, type Message, type StructuredMessage } from '../notification/message.js';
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

const argumentSchema = z.object({ message: messageSchema });

/** Validates a message for a strategy, since library callers bypass the request's schema. */
export function readMessage(message: Message): StructuredMessage {
  return structured(parseInput(argumentSchema, { message }).message);
}

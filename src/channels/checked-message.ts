import { z } from 'zod';
import { parseInput } from '../notification/fields.schema.js';
import { structured, type Message, type StructuredMessage } from '../notification/message.js';
import { messageSchema } from '../notification/message.schema.js';

const inputSchema = z.object({ message: messageSchema });

/** Library callers come with no request schema in front, so a message's type is only a claim. */
export function checkedMessage(message: Message): StructuredMessage {
  return structured(parseInput(inputSchema, { message }).message);
}

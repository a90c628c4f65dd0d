import { z } from 'zod';
import { jsonObjectSchema, label, map, optional, scalar } from './fields.schema.js';
import { LIMITS } from './limits.js';
import type { Message } from './message.js';

const text = z.string().max(LIMITS.textLength);
const line = z.string().max(LIMITS.lineLength);
const mailboxes = z.union(
  [line, z.array(line).max(LIMITS.copyRecipients)],
  'Must be an address or a list of addresses',
);

const attachmentSchema = z.strictObject({
  filename: label(),
  content: z.string().describe('Base64'),
  contentType: optional(label()),
  cid: optional(label()),
});

export const structuredMessageSchema = z.strictObject({
  subject: optional(line),
  text: optional(text),
  html: optional(text),
  data: optional(jsonObjectSchema),
  email: optional(
    z.strictObject({
      from: optional(line),
      replyTo: optional(line),
      cc: optional(mailboxes),
      bcc: optional(mailboxes),
      headers: optional(map(label(), scalar(LIMITS.lineLength))),
      attachments: optional(z.array(attachmentSchema).max(LIMITS.attachments)),
    }),
  ),
  sms: optional(z.strictObject({ text: optional(text) })),
  push: optional(
    z.strictObject({
      title: optional(text),
      body: optional(text),
      url: optional(line),
      image: optional(line),
      badge: optional(z.int32().min(0)),
      sound: optional(line),
      collapseKey: optional(line),
      channelId: optional(label()).describe('The Android notification channel'),
      silent: optional(z.boolean()),
    }),
  ),
  chat: optional(z.strictObject({ text: optional(text) })),
  inbox: optional(
    z.strictObject({
      title: optional(line),
      body: optional(z.string().max(LIMITS.inboxBodyLength)),
      url: optional(line),
    }),
  ),
});

export const messageSchema = z
  .union(
    [text, structuredMessageSchema.meta({ id: 'StructuredMessage' })],
    'Must be a string or an object such as {subject, text}',
  )
  .meta({ id: 'Message' }) satisfies z.ZodType<Message>;

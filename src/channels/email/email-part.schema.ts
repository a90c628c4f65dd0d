import { z } from 'zod';
import { label, map, optional, scalar } from '../../notification/fields.schema.js';
import { LIMITS } from '../../notification/limits.js';
import { bodyFields, lineSchema } from '../../notification/message.schema.js';

const mailboxes = z.union(
  [lineSchema, z.array(lineSchema).max(LIMITS.copyRecipients)],
  'Must be an address or a list of addresses',
);

const attachmentSchema = z.strictObject({
  filename: label(),
  content: z.string().describe('Base64'),
  contentType: optional(label()),
  cid: optional(label()),
});

export const emailPartSchema = z.strictObject({
  ...bodyFields,
  from: optional(lineSchema),
  replyTo: optional(lineSchema),
  cc: optional(mailboxes),
  bcc: optional(mailboxes),
  headers: optional(map(label(), scalar(LIMITS.lineLength))),
  attachments: optional(z.array(attachmentSchema).max(LIMITS.attachments)),
});

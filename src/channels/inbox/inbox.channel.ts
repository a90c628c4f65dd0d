import { z } from 'zod';
import { label, optional } from '../../notification/fields.schema.js';
import { LIMITS } from '../../notification/limits.js';
import { lineSchema } from '../../notification/message.schema.js';
import { defineChannel } from '../channel.js';

/** The inbox strategy needs the database, so it lives in `src/inbox/`, outside the library. */
export const inboxChannel = defineChannel()({
  name: 'inbox',
  title: 'Inbox',
  messagePart: z.strictObject({
    title: optional(lineSchema),
    body: optional(z.string().max(LIMITS.inboxBodyLength)),
    url: optional(lineSchema),
    imageUrl: optional(lineSchema).describe('An avatar'),
    actions: optional(
      z.array(z.strictObject({ label: label(), url: lineSchema })).max(LIMITS.inboxActions),
    ),
  }),
});

import { z } from 'zod';
import { label, optional } from '../../notification/fields.schema.js';
import { lineSchema, textSchema } from '../../notification/message.schema.js';
import { defineChannel } from '../channel.js';
import { PUSH_VENDORS, type PushOptions } from './vendors.js';

export const pushChannel = defineChannel<PushOptions>()({
  name: 'push',
  title: 'Push',
  address: { field: 'devices', personal: false },
  vendors: PUSH_VENDORS,
  messagePart: z.strictObject({
    title: optional(textSchema),
    body: optional(textSchema),
    url: optional(lineSchema),
    image: optional(lineSchema),
    badge: optional(z.int32().min(0)),
    sound: optional(lineSchema),
    collapseKey: optional(lineSchema),
    channelId: optional(label()).describe('The Android notification channel'),
    silent: optional(z.boolean()),
  }),
});

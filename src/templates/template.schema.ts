import type { z } from 'zod';
import { structuredMessageSchema } from '../channels/message.schema.js';
import { byLocale } from '../notification/by-locale.schema.js';
import { nameSchema, optional } from '../notification/fields.schema.js';

export const templateSchema = structuredMessageSchema
  .extend({
    layout: optional(nameSchema).describe(
      'Another template, whose html and text wrap those of this one at {{ content }}',
    ),
    locales: optional(byLocale(structuredMessageSchema)).describe(
      'Parts that replace the default ones, by language',
    ),
  })
  .meta({ id: 'Template' });

export type Template = z.output<typeof templateSchema>;

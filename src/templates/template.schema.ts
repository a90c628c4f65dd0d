import { z } from 'zod';
import { structuredMessageSchema } from '../channels/message.schema.js';
import { byLocale } from '../notification/by-locale.schema.js';
import { jsonObjectSchema, nameSchema, optional } from '../notification/fields.schema.js';
import { periodSchema, sendOptionFields } from '../notification/send-options.schema.js';

const defaultsSchema = z
  .strictObject({
    ...sendOptionFields,
    expiresInSeconds: optional(periodSchema).describe('Counted from when it is due'),
  })
  .refine(({ digest, expiresInSeconds }) => !digest || !expiresInSeconds, {
    path: ['expiresInSeconds'],
    message: 'A digest is sent when its window closes, so it cannot expire',
  })
  .superRefine((defaults, context) => {
    for (const field of ['digest', 'throttle'] as const) {
      if (!/\{[{%]/.test(defaults[field]?.key ?? '')) continue;
      const message = `A default is not rendered. For a key that varies, give ${field} in the request`;
      context.addIssue({ code: 'custom', path: [field, 'key'], message });
    }
  })
  .meta({ id: 'TemplateDefaults' });

export const templateSchema = structuredMessageSchema
  .extend({
    layout: optional(nameSchema).describe(
      "Another template, which wraps this one's email at {{ content }}",
    ),
    locales: optional(byLocale(structuredMessageSchema)).describe(
      'Parts that replace the default ones, by language',
    ),
    defaults: optional(defaultsSchema).describe(
      'What a request may leave out. The request wins, but cannot turn sensitive off',
    ),
    sample: optional(jsonObjectSchema).describe('Variables for previews and test sends'),
  })
  .meta({ id: 'Template' });

export type Template = z.output<typeof templateSchema>;
export type TemplateDefaults = z.output<typeof defaultsSchema>;

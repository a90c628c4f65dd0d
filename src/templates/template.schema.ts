import { z } from 'zod';
import { nameSchema, optional } from '../notification/fields.schema.js';
import { structuredMessageSchema } from '../notification/message.schema.js';
import type { StructuredMessage } from '../notification/message.js';
import { localeSchema } from '../notification/user.schema.js';

const MAX_LOCALES = 200;

const localesSchema = z
  .record(z.string(), structuredMessageSchema.nullable())
  .refine((given) => Object.keys(given).length <= MAX_LOCALES, `At most ${MAX_LOCALES} locales`)
  // A key schema would canonicalise too, but let "de_AT" overwrite "de-AT" in silence.
  .transform((given, context) => {
    const locales: Record<string, StructuredMessage> = {};
    for (const [key, parts] of Object.entries(given)) {
      const { data: locale, error } = localeSchema.safeParse(key);
      if (locale === undefined || Object.hasOwn(locales, locale)) {
        const message = error?.issues[0]?.message ?? `The locale ${locale} is given twice`;
        context.addIssue({ code: 'custom', path: [key], message });
      } else if (parts) {
        locales[locale] = parts;
      }
    }
    return locales;
  });

export const templateSchema = structuredMessageSchema
  .extend({
    layout: optional(nameSchema).describe(
      'Another template, whose html and text wrap those of this one at {{ content }}',
    ),
    locales: optional(localesSchema).describe('Parts that replace the default ones, by language'),
  })
  .meta({ id: 'Template' });

export type Template = z.output<typeof templateSchema>;

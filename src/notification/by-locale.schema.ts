import { z } from 'zod';
import { isKnownLanguage, suggestLanguage } from './language-names.js';
import { localeSchema } from './user.schema.js';

const MAX_LOCALES = 200;

/** A map by language tag, whose `null` values are dropped. */
export function byLocale<Value extends z.ZodType>(value: Value) {
  return (
    z
      .record(z.string(), value.nullable())
      .refine((given) => Object.keys(given).length <= MAX_LOCALES, `At most ${MAX_LOCALES} locales`)
      // A key schema would canonicalise too, but let "de_AT" overwrite "de-AT" in silence.
      .transform((given, context) => {
        const locales: Record<string, z.output<Value>> = {};
        for (const [key, parts] of Object.entries(given)) {
          const locale = localeSchema.safeParse(key).data;
          const refuse = (message: string) =>
            context.addIssue({ code: 'custom', path: [key], message });
          if (locale === undefined || !isKnownLanguage(locale)) {
            const meant = suggestLanguage(key);
            refuse(
              `Must be a language tag such as "de-AT"${meant ? `; did you mean "${meant}"?` : ''}`,
            );
          } else if (Object.hasOwn(locales, locale)) {
            refuse(`The locale ${locale} is given twice`);
          } else if (parts) {
            locales[locale] = parts;
          }
        }
        return locales;
      })
  );
}

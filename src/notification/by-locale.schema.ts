import { z } from 'zod';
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
          const { data: locale, error } = localeSchema.safeParse(key);
          if (locale === undefined || Object.hasOwn(locales, locale)) {
            const message = error?.issues[0]?.message ?? `The locale ${locale} is given twice`;
            context.addIssue({ code: 'custom', path: [key], message });
          } else if (parts) {
            locales[locale] = parts;
          }
        }
        return locales;
      })
  );
}

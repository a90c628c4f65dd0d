import { z } from 'zod';
import { byLocale } from '../notification/by-locale.schema.js';
import { label, nameSchema, optional } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';

export const categoryNameSchema = nameSchema.refine(
  (name) => name !== '*',
  'Must be a name, not *',
);

const description = optional(z.string().trim().max(LIMITS.lineLength));

export const categorySchema = z
  .strictObject({
    label: label().describe('What recipients see in place of the name'),
    description,
    methods: optional(
      z
        .array(nameSchema)
        .min(1, 'Must not be empty')
        .max(LIMITS.methods)
        .transform((methods) => [...new Set(methods)]),
    ).describe('The channels to offer a switch for. All that reach the user, if absent'),
    optIn: optional(z.boolean()).describe('Off until the person or their profile turns it on'),
    locales: optional(byLocale(z.strictObject({ label: optional(label()), description }))).describe(
      'The label and description in other languages',
    ),
  })
  .meta({ id: 'Category' });

export const storedCategorySchema = z
  .object({ name: z.string(), ...categorySchema.shape })
  .meta({ id: 'StoredCategory' });

export const categoryListSchema = z
  .object({ items: z.array(storedCategorySchema) })
  .meta({ id: 'CategoryList' });

export type CategoryInput = z.output<typeof categorySchema>;
export type CategoryView = z.output<typeof storedCategorySchema>;
export type CategoryList = z.output<typeof categoryListSchema>;

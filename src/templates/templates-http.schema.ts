import { z } from 'zod';
import { paging, wholeNumber } from '../http/query.schema.js';
import { contentSchema, instant, pageSchemaOf } from '../http/response.schema.js';
import { jsonObjectSchema, nameSchema, optional } from '../notification/fields.schema.js';
import { userSchema } from '../notification/user.schema.js';
import { templateSchema } from './template.schema.js';

export const templateNameSchema = nameSchema.regex(
  /^[a-z0-9][\w.-]*$/i,
  'A template name is letters, digits, ".", "_" and "-"',
);

export const templateQuerySchema = z.strictObject({ version: wholeNumber(2 ** 31 - 1) });
export const versionsQuerySchema = z.strictObject({
  ...paging,
  cursor: wholeNumber(2 ** 31 - 1).describe('The nextCursor of the page before'),
});

export const draftSchema = z.strictObject({
  template: templateSchema,
  variables: optional(jsonObjectSchema),
  user: optional(userSchema),
});

const templateVersionSchema = z.object({
  name: z.string(),
  version: z.int32(),
  createdAt: instant,
});

export const storedTemplateSchema = templateVersionSchema
  .extend(templateSchema.shape)
  .meta({ id: 'StoredTemplate' });

export const templateListSchema = z
  .object({ items: z.array(templateVersionSchema) })
  .meta({ id: 'TemplateList' });

export const versionPageSchema = pageSchemaOf(templateVersionSchema).meta({
  id: 'TemplateVersionPage',
});
export const renderedSchema = z.object({ message: contentSchema }).meta({ id: 'RenderedTemplate' });
export type TemplateView = z.output<typeof storedTemplateSchema>;
export type TemplateList = z.output<typeof templateListSchema>;
export type VersionPage = z.output<typeof versionPageSchema>;

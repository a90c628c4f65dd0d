import { z } from 'zod';
import { structuredMessageSchema } from '../channels/message.schema.js';
import { paging, parameter, wholeNumber } from '../http/query.schema.js';
import { contentSchema, instant, pageSchemaOf, reasonSchema } from '../http/response.schema.js';
import { jsonObjectSchema, nameSchema, optional } from '../notification/fields.schema.js';
import { methodsSchema } from '../notification/send-options.schema.js';
import { userSchema } from '../notification/user.schema.js';
import { templateSchema } from './template.schema.js';

export const templateNameSchema = nameSchema.regex(
  /^[a-z0-9][\w.-]*$/i,
  'A template name is letters, digits, ".", "_" and "-"',
);

export const listQuerySchema = z.strictObject({
  deleted: parameter(z.stringbool()).describe('true lists the deleted templates instead'),
});
export const templateQuerySchema = z.strictObject({ version: wholeNumber(2 ** 31 - 1) });
export const versionsQuerySchema = z.strictObject({
  ...paging,
  cursor: wholeNumber(2 ** 31 - 1).describe('The nextCursor of the page before'),
});

export const draftSchema = z.strictObject({
  template: templateSchema,
  name: optional(templateNameSchema).describe('The name that it would be saved under'),
  variables: optional(jsonObjectSchema).describe("The template's sample, if absent"),
  message: optional(structuredMessageSchema).describe(
    'Merged over the rendered template, as in a request',
  ),
  user: optional(userSchema),
  methods: optional(methodsSchema).describe('Also show what each of these would send'),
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

const warnings = z.array(reasonSchema).describe('What may make sends fail');

export const savedTemplateSchema = storedTemplateSchema
  .extend({ warnings: warnings.optional() })
  .meta({ id: 'SavedTemplate' });

export const checkedTemplateSchema = z.object({ warnings }).meta({ id: 'CheckedTemplate' });

export const usageSchema = z
  .object({ items: z.array(z.object({ name: z.string(), as: z.enum(['layout', 'partial']) })) })
  .meta({ id: 'TemplateUsage' });

const channelPreviewSchema = z.object({
  method: z.string(),
  content: contentSchema.nullable(),
  segments: z.int32().optional(),
  encoding: z.string().optional(),
  error: reasonSchema.optional().describe('Why this method cannot send it'),
});

export const renderedSchema = z
  .object({ message: contentSchema, previews: z.array(channelPreviewSchema).optional() })
  .meta({ id: 'RenderedTemplate' });

export type Draft = z.output<typeof draftSchema>;
export type ChannelPreview = z.output<typeof channelPreviewSchema>;
export type RenderedDraft = z.output<typeof renderedSchema>;
export type SavedTemplate = z.output<typeof savedTemplateSchema>;
export type CheckedTemplate = z.output<typeof checkedTemplateSchema>;
export type TemplateUsage = z.output<typeof usageSchema>;
export type TemplateView = z.output<typeof storedTemplateSchema>;
export type TemplateList = z.output<typeof templateListSchema>;
export type VersionPage = z.output<typeof versionPageSchema>;

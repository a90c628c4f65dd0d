// Response schemas of the inbox routes, from which the client also takes its types.
import { z } from 'zod';
import { contentSchema, instant } from '../http/response.schema.js';

const itemSchema = z
  .object({
    id: z.string(),
    title: z.string().nullable(),
    body: z.string().nullable(),
    url: z.string().nullable().describe('http(s), or a path on your own site'),
    bodyHtml: z
      .string()
      .optional()
      .describe('The body as safe HTML, if it was written in Markdown'),
    imageUrl: z.string().optional().describe('An avatar'),
    actions: z.array(z.object({ label: z.string(), url: z.string() })).optional(),
    data: contentSchema.nullable(),
    category: z.string().nullable(),
    createdAt: instant,
    seenAt: instant.nullable(),
    readAt: instant.nullable(),
    archivedAt: instant.nullable(),
  })
  .meta({ id: 'InboxItem' });

const counts = {
  unread: z.int32().describe('Of the whole inbox, without what is archived'),
  unseen: z.int32(),
};

export const inboxCountsSchema = z.object(counts).meta({ id: 'InboxCounts' });

export const inboxPageSchema = z
  .object({ items: z.array(itemSchema), nextCursor: z.string().nullable(), ...counts })
  .meta({ id: 'InboxPage' });

export const inboxTokenSchema = z
  .object({ token: z.string(), expiresAt: instant })
  .meta({ id: 'InboxToken' });

export const inboxPreferencesSchema = z
  .object({
    categories: z.array(
      z.object({ name: z.string(), label: z.string(), description: z.string().nullable() }),
    ),
    preferences: z
      .record(z.string(), z.record(z.string(), z.boolean()))
      .describe('Whether it is on, by category and then by method'),
    blocked: z
      .array(z.object({ category: z.string(), method: z.string(), code: z.string() }))
      .optional()
      .describe(
        'The preferences that are forced off, as by a suppression, whatever the user chooses',
      ),
  })
  .meta({ id: 'InboxPreferences' });

export type InboxPreferences = z.output<typeof inboxPreferencesSchema>;
export type InboxSwitches = InboxPreferences['preferences'];
export type InboxItem = z.output<typeof itemSchema>;
export type InboxCounts = z.output<typeof inboxCountsSchema>;
export type InboxPage = z.output<typeof inboxPageSchema>;
export type InboxToken = z.output<typeof inboxTokenSchema>;

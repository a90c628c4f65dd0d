import { z } from 'zod';
import { idSchema, parameter, wholeNumber } from '../http/query.schema.js';
import { nameSchema, optional, word } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { localeSchema } from '../notification/user.schema.js';
import type { Selection } from './inbox.repository.js';

export const DEFAULT_TTL_SECONDS = 900;
const MAX_TTL_SECONDS = 24 * 3600;

export const tokenRequestSchema = z
  .strictObject({
    ttlSeconds: optional(z.int32().min(1).max(MAX_TTL_SECONDS)).describe(
      `${DEFAULT_TTL_SECONDS} unless given`,
    ),
  })
  .nullish();

const flag = parameter(word(['true', 'false']));

export const inboxQuerySchema = z.strictObject({
  unread: flag.describe('Only what is unread'),
  archived: flag.describe('What is archived, in place of what is not'),
  limit: wholeNumber(200).describe('50 unless given'),
  cursor: parameter(
    z.string().regex(/^[1-9]\d{0,14}$/, 'Must be the nextCursor of the page before'),
  ),
});

export const selectionSchema = z
  .strictObject({
    ids: optional(z.array(idSchema).max(LIMITS.inboxItems)),
    upTo: optional(idSchema).describe('This item, and all that came before it'),
  })
  .transform(({ ids, upTo }, context): Selection => {
    if (ids && !upTo) return { ids };
    if (upTo && !ids) return { upTo };
    context.addIssue({ code: 'custom', path: ['ids'], message: 'Give either ids or upTo' });
    return z.NEVER;
  })
  .meta({ id: 'InboxSelection' });

export const languageQuerySchema = z.strictObject({
  locale: parameter(localeSchema).describe("For the labels. The profile's unless given"),
});

export const switchesSchema = z.strictObject({
  preferences: z.record(nameSchema, z.record(nameSchema, z.boolean())),
});

import { z } from 'zod';
import { paging, parameter, wholeNumber } from '../http/query.schema.js';
import { identifier } from '../notification/fields.schema.js';
import { LIMITS } from '../notification/limits.js';
import { userIdSchema } from '../notification/user.schema.js';

export const topicNameSchema = identifier().transform((name) => name.toLowerCase());

export const userIdsSchema = z
  .array(identifier())
  .max(LIMITS.userIds, `At most ${LIMITS.userIds} ids`)
  .transform((ids) => [...new Set(ids)]);

export const membersSchema = z.strictObject({ userIds: userIdsSchema }).meta({ id: 'Members' });

const topicSchema = z.object({ name: z.string(), size: z.int() });

export const addedSchema = topicSchema
  .extend({ added: z.int32().describe('Not counting those who were members already') })
  .meta({ id: 'MembersAdded' });

export const removedSchema = topicSchema
  .extend({ removed: z.int32().describe('Not counting those who were no members') })
  .meta({ id: 'MembersRemoved' });

export const topicPageSchema = z
  .object({ items: z.array(topicSchema), nextCursor: z.string().nullable() })
  .meta({ id: 'TopicPage' });

export const memberPageSchema = z
  .object({ items: z.array(z.string()).describe('User ids'), nextCursor: z.string().nullable() })
  .meta({ id: 'MemberPage' });

export type MembersAdded = z.output<typeof addedSchema>;
export type MembersRemoved = z.output<typeof removedSchema>;
export type TopicPage = z.output<typeof topicPageSchema>;
export type MemberPage = z.output<typeof memberPageSchema>;

export const topicQuerySchema = z.strictObject({
  userId: parameter(userIdSchema).describe("Only this user's topics"),
  ...paging,
});

export const memberQuerySchema = z.strictObject({
  ...paging,
  limit: wholeNumber(LIMITS.userIds).describe('50 unless given'),
});

import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import type { z } from 'zod';
import {
  addedSchema,
  memberPageSchema,
  membersSchema,
  removedSchema,
  topicNameSchema,
  topicPageSchema,
  type MemberPage,
  type MembersAdded,
  type MembersRemoved,
  type TopicPage,
} from './topic.schema.js';
import { InvalidInputError } from '../notification/errors.js';
import { Database } from '../storage/database.js';
import { TopicRepository } from './topic.repository.js';
import { Endpoint } from '../http/endpoint.js';
import { DEFAULT_PAGE_SIZE, memberQuerySchema, topicQuerySchema } from '../http/requests.schema.js';

const TopicName = () => Param('topic', { schema: topicNameSchema });

@Controller('topics')
export class TopicsController {
  constructor(
    private readonly topics: TopicRepository,
    private readonly database: Database,
  ) {}

  @Get()
  @Endpoint({
    access: 'service',
    summary: "List the topics that have members, or one user's topics",
    returns: topicPageSchema,
  })
  async listTopics(
    @Query({ schema: topicQuerySchema }) query: z.output<typeof topicQuerySchema>,
  ): Promise<TopicPage> {
    const { userId, cursor, limit = DEFAULT_PAGE_SIZE } = query;
    const found = await this.topics.list({ userId, after: fromCursor(cursor), limit: limit + 1 });
    return pageOf(found, limit, ({ name }) => name);
  }

  @Get(':topic/members')
  @Endpoint({ access: 'service', summary: "List a topic's members", returns: memberPageSchema })
  async listMembers(
    @TopicName() name: string,
    @Query({ schema: memberQuerySchema }) query: z.output<typeof memberQuerySchema>,
  ): Promise<MemberPage> {
    const { cursor, limit = DEFAULT_PAGE_SIZE } = query;
    const after = fromCursor(cursor);
    const topic = await this.topics.find(name);
    return pageOf(topic ? await this.topics.members(topic, after, limit + 1) : [], limit, String);
  }

  @Post(':topic/members')
  @Endpoint({
    access: 'service',
    summary: 'Add up to 10,000 users to a topic, making it if need be',
    returns: addedSchema,
  })
  async addMembers(
    @TopicName() name: string,
    @Body({ schema: membersSchema }) { userIds }: z.output<typeof membersSchema>,
  ): Promise<MembersAdded> {
    return { name, ...(await this.database.write((trx) => this.topics.add(trx, name, userIds))) };
  }

  @Delete(':topic/members')
  @Endpoint({
    access: 'service',
    summary: 'Take up to 10,000 users out of a topic',
    returns: removedSchema,
  })
  async removeMembers(
    @TopicName() name: string,
    @Body({ schema: membersSchema }) { userIds }: z.output<typeof membersSchema>,
  ): Promise<MembersRemoved> {
    return {
      name,
      ...(await this.database.write((trx) => this.topics.remove(trx, name, userIds))),
    };
  }
}

/** `found` holds one more than the page if more follow. */
function pageOf<Item>(found: Item[], limit: number, keyOf: (item: Item) => string) {
  const last = found.length > limit ? found[limit - 1] : undefined;
  return { items: found.slice(0, limit), nextCursor: last ? toCursor(keyOf(last)) : null };
}

function toCursor(key: string): string {
  return Buffer.from(key).toString('base64url');
}

function fromCursor(cursor = ''): string {
  const key = Buffer.from(cursor, 'base64url').toString();
  if (toCursor(key) === cursor && !key.includes('\0')) return key;
  throw InvalidInputError.at('cursor', 'Must be the nextCursor of the page before');
}

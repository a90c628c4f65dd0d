import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { decodeCursor, encodeCursor, pageOf } from '../http/paging.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import {
  addedSchema,
  memberPageSchema,
  memberQuerySchema,
  membersSchema,
  removedSchema,
  topicNameSchema,
  topicPageSchema,
  topicQuerySchema,
  type MemberPage,
  type MembersAdded,
  type MembersRemoved,
  type TopicPage,
} from './topic.schema.js';
import { TopicService } from './topic.service.js';

const TopicName = () => Param('topic', { schema: topicNameSchema });

@Controller('topics')
export class TopicsController {
  constructor(private readonly topics: TopicService) {}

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
    const found = await this.topics.list({ userId, after: decodeCursor(cursor), limit: limit + 1 });
    return pageOf(found, limit, ({ name }) => encodeCursor(name));
  }

  @Get(':topic/members')
  @Endpoint({ access: 'service', summary: "List a topic's members", returns: memberPageSchema })
  async listMembers(
    @TopicName() name: string,
    @Query({ schema: memberQuerySchema }) query: z.output<typeof memberQuerySchema>,
  ): Promise<MemberPage> {
    const { cursor, limit = DEFAULT_PAGE_SIZE } = query;
    return pageOf(
      await this.topics.members(name, decodeCursor(cursor), limit + 1),
      limit,
      encodeCursor,
    );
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
    return { name, ...(await this.topics.add(name, userIds)) };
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
    return { name, ...(await this.topics.remove(name, userIds)) };
  }
}

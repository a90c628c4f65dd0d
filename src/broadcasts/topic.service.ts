import { Injectable } from '@nestjs/common';
import { Database } from '../storage/database.js';
import { TopicRepository } from './topic.repository.js';

/** Named sets of users, to broadcast to. */
@Injectable()
export class TopicService {
  constructor(
    private readonly database: Database,
    private readonly topics: TopicRepository,
  ) {}

  list(filter: { userId?: string; after: string; limit: number }) {
    return this.topics.list(filter);
  }

  async members(name: string, after: string, limit: number): Promise<string[]> {
    const topic = await this.topics.find(name);
    return topic ? this.topics.members(topic, after, limit) : [];
  }

  add(name: string, userIds: string[]) {
    return this.database.write((trx) => this.topics.add(trx, name, userIds));
  }

  remove(name: string, userIds: string[]) {
    return this.database.write((trx) => this.topics.remove(trx, name, userIds));
  }
}

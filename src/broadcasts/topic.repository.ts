import { Injectable, type OnModuleInit } from '@nestjs/common';
import { sql } from 'kysely';
import { Cleanup, type Cleaner, type Sweep } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import type { Tables } from '../storage/tables.js';
import type { Reader, Transaction } from '../storage/transaction.js';

export type Topic = Tables['topics'];

/**
 * Each change gives a topic a new version, and a membership notes the versions in which it began and
 * ended. So a version number is a snapshot of the members, however many there are.
 */
@Injectable()
export class TopicRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  find(name: string): Promise<Topic | undefined> {
    return this.named(this.database, [name]).executeTakeFirst();
  }

  /** Locks these topics, which blocks every change to their members. */
  lock(trx: Transaction, names: string[]): Promise<Topic[]> {
    return this.database.locking(this.named(trx, names).orderBy('name')).execute();
  }

  /** The topics that have members, or those that have this user. */
  list({ userId, after = '', limit }: { userId?: string; after?: string; limit: number }) {
    let query = this.database.sql.selectFrom('topics').select(['name', 'size']);
    if (userId) {
      const joined = this.database.sql.selectFrom('topic_members').select('topic');
      const own = joined.where('user_id', '=', userId).where('left_in', 'is', null);
      query = query.where('name', 'in', own);
    }
    return query
      .where('size', '>', 0)
      .where('name', '>', after)
      .orderBy('name')
      .limit(limit)
      .execute();
  }

  /** The next members as of a version, in the order of their ids. */
  async members(topic: Omit<Topic, 'size'>, after: string, limit: number): Promise<string[]> {
    const rows = await this.database.inIndexOrder(this.database, (reader) =>
      membersOf(reader, topic)
        .where('user_id', '>', after)
        .orderBy('user_id')
        .limit(limit)
        .execute(),
    );
    return rows.map(({ user_id }) => user_id);
  }

  /** Which of these users are members at a version. They cannot be erased until the commit. */
  membersAmong(trx: Transaction, topic: Omit<Topic, 'size'>, userIds: string[]) {
    const members = this.database.locking(membersOf(trx, topic));
    return this.database.among(trx, members, 'user_id', userIds);
  }

  /** Makes the topic if need be. */
  async add(trx: Transaction, name: string, userIds: string[]) {
    const blank = { name, size: 0, version: 0 };
    await this.database.insertAll(trx, 'topics', [blank]);
    const [topic = blank] = await this.lock(trx, [name]);
    const present = await this.membersAmong(trx, topic, userIds);
    const rows = userIds
      .filter((id) => !present.has(id))
      .map((id) => ({ topic: name, user_id: id, joined_in: topic.version + 1, left_in: null }));
    await this.database.insertAll(trx, 'topic_members', rows);
    return { size: await this.resize(trx, topic, rows.length), added: rows.length };
  }

  async remove(trx: Transaction, name: string, userIds: string[]) {
    const [topic] = await this.lock(trx, [name]);
    if (!topic) return { size: 0, removed: 0 };
    const { numUpdatedRows } = await trx.sql
      .updateTable('topic_members')
      .set({ left_in: topic.version + 1 })
      .where('topic', '=', name)
      .where(this.database.oneOf('user_id', userIds))
      .where('left_in', 'is', null)
      .executeTakeFirst();
    const removed = Number(numUpdatedRows);
    return { size: await this.resize(trx, topic, -removed), removed };
  }

  /** Takes a user out of every version of every topic. */
  async eraseUser(trx: Transaction, userId: string): Promise<boolean> {
    const own = trx.sql.selectFrom('topic_members').select('topic').where('user_id', '=', userId);
    const names = (await own.execute()).map(({ topic }) => topic);
    if (names.length === 0) return false;
    await this.lock(trx, names);
    const erased = await trx.sql
      .deleteFrom('topic_members')
      .where('user_id', '=', userId)
      .returning(['topic', 'left_in'])
      .execute();
    const current = erased.filter(({ left_in }) => left_in === null).map(({ topic }) => topic);
    await trx.sql
      .updateTable('topics')
      .set({ size: sql`size - 1` })
      .where(this.database.oneOf('name', current))
      .execute();
    return true;
  }

  /** Deletes ended memberships once no unfinished broadcast needs them. */
  prune({ limit, inBatches }: Sweep): Promise<void> {
    const unneeded = sql<boolean>`not exists (
      select 1 from broadcasts where ended_at is null
      and broadcasts.topic = topic_members.topic and topic_version < left_in)`;
    return inBatches(async (trx) => {
      const former = await trx.sql
        .selectFrom('topic_members')
        .select(['topic', 'user_id', 'joined_in'])
        .where('left_in', 'is not', null)
        .where(unneeded)
        .limit(limit)
        .execute();
      await this.database.deleteAll(trx, 'topic_members', former);
      return former.length > 0;
    });
  }

  private async resize(trx: Transaction, { name, size, version }: Topic, change: number) {
    const changed = { size: size + change, version: version + 1 };
    await trx.sql.updateTable('topics').set(changed).where('name', '=', name).execute();
    return changed.size;
  }

  private named({ sql }: Reader, names: string[]) {
    return sql.selectFrom('topics').selectAll().where(this.database.oneOf('name', names));
  }
}

function membersOf(reader: Reader, { name, version }: Omit<Topic, 'size'>) {
  return reader.sql
    .selectFrom('topic_members')
    .select('user_id')
    .where('topic', '=', name)
    .where('joined_in', '<=', version)
    .where((eb) => eb('left_in', 'is', null).or('left_in', '>', version));
}

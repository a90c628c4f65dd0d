import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Database } from '../storage/database.js';
import type { Reader, Transaction } from '../storage/transaction.js';

/** Stores each broadcast as one small row. Its request, which may be large, is in `contents`. */
@Injectable()
export class BroadcastRepository {
  constructor(private readonly database: Database) {}

  /** Returns false if the broadcast's idempotency key is taken. */
  async insert(trx: Transaction, broadcast: Broadcast, request: string): Promise<boolean> {
    const { id, owner, topic, idempotency } = broadcast;
    const row = {
      ...changingColumns(broadcast),
      owner,
      topic: topic.name,
      topic_version: topic.version,
      idempotency_key: idempotency?.key ?? null,
      cancel_key: broadcast.cancelKey ?? null,
    };
    if ((await this.database.insertAll(trx, 'broadcasts', [row])).length === 0) return false;
    await this.database.insertAll(trx, 'contents', [{ id, content: request }]);
    return true;
  }

  async find(id: string): Promise<Broadcast | undefined> {
    return (await parsed(records(this.database).where('id', '=', id)))[0];
  }

  async findByKey(owner: string, key: string): Promise<Broadcast | undefined> {
    const own = records(this.database).where('owner', '=', owner);
    return (await parsed(own.where('idempotency_key', '=', key)))[0];
  }

  withCancelKey(owner: string, key: string): Promise<Broadcast[]> {
    return parsed(records(this.database).where('owner', '=', owner).where('cancel_key', '=', key));
  }

  /** Newest first. */
  list({ owner, cursor, limit }: { owner?: string; cursor?: string; limit: number }) {
    let query = records(this.database);
    if (owner) query = query.where('owner', '=', owner);
    if (cursor) query = query.where('id', '<', cursor);
    return parsed(query.orderBy('id', 'desc').limit(limit));
  }

  /** The next page of broadcasts that have a job, by id. */
  working(after: string, limit: number): Promise<Broadcast[]> {
    const query = records(this.database).where('ended_at', 'is', null).where('id', '>', after);
    return parsed(query.orderBy('id').limit(limit));
  }

  endedBefore(trx: Transaction, cutoff: number, after: string, limit: number) {
    const query = records(trx).where('ended_at', '<', cutoff).where('id', '>', after);
    return parsed(query.orderBy('id').limit(limit));
  }

  async lock(trx: Transaction, id: string): Promise<Broadcast | undefined> {
    return (await parsed(this.database.locking(records(trx).where('id', '=', id))))[0];
  }

  save(trx: Transaction, broadcast: Broadcast): Promise<void> {
    return this.database.updateAll(trx, 'broadcasts', [changingColumns(broadcast)]);
  }

  async remove(trx: Transaction, ids: string[]): Promise<void> {
    await trx.sql.deleteFrom('broadcasts').where(this.database.oneOf('id', ids)).execute();
  }

  async request(id: string): Promise<string | undefined> {
    const query = this.database.sql.selectFrom('contents').select('content').where('id', '=', id);
    return (await query.executeTakeFirst())?.content;
  }

  /** Deletes the request and the exclusions, which only the fan-out needs. */
  async eraseRequest(trx: Transaction, id: string): Promise<void> {
    await this.database.deleteAll(trx, 'contents', [{ id }]);
    await this.database.deleteAll(trx, 'broadcast_exclusions', [{ broadcast_id: id }]);
  }

  async exclude(trx: Transaction, id: string, userIds: string[]): Promise<void> {
    const rows = userIds.map((userId) => ({ broadcast_id: id, user_id: userId }));
    await this.database.insertAll(trx, 'broadcast_exclusions', rows);
  }

  excludedAmong(reader: Reader, id: string, userIds: string[]): Promise<Set<string>> {
    const all = reader.sql.selectFrom('broadcast_exclusions').select('user_id');
    return this.database.among(reader, all.where('broadcast_id', '=', id), 'user_id', userIds);
  }

  async eraseExclusions({ sql }: Transaction, userId: string): Promise<boolean> {
    const query = sql.deleteFrom('broadcast_exclusions').where('user_id', '=', userId);
    return (await query.executeTakeFirst()).numDeletedRows > 0;
  }
}

function records({ sql }: Reader) {
  return sql.selectFrom('broadcasts').select('record');
}

async function parsed(query: { execute(): Promise<{ record: string }[]> }): Promise<Broadcast[]> {
  return (await query.execute()).map(({ record }) => JSON.parse(record) as Broadcast);
}

function changingColumns(broadcast: Broadcast) {
  const { id, endedAt = null } = broadcast;
  return { id, ended_at: endedAt, record: JSON.stringify(broadcast) };
}

import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { LIMITS } from '../notification/limits.js';
import type { Content, Notification } from '../notification/records.js';
import { Database } from './database.js';
import { scopedKey, storedForms, type OwnedKey } from './idempotency-keys.js';
import type { Tables } from './tables.js';
import { tagsOf } from './tags.js';
import type { Reader, Transaction } from './transaction.js';

type Row = Pick<Tables['notifications'], 'status' | 'finished_at' | 'record'>;
type StoredRecord = Omit<Notification, 'fallbacks'> & { standby: Notification['fallbacks'] };
const COLUMNS = ['status', 'finished_at', 'record'] as const;

/** A notification locked for update, with its original state so that `save` can detect changes. */
export interface Locked {
  notification: Notification;
  readonly record: string;
  readonly tags: string[];
  readonly key: string | null;
}

/** A notification is one row, deliveries and all, so each change to it is one atomic write. */
@Injectable()
export class NotificationRepository {
  constructor(private readonly database: Database) {}

  /** Resolves with the ids inserted. Notifications whose idempotency key is taken are skipped. */
  async insert(
    trx: Transaction,
    entries: { notification: Notification; content?: string }[],
  ): Promise<Set<string>> {
    const all = entries.map(({ notification }) => notification);
    const keyed = await this.insertKeyed(
      trx,
      all.filter(({ idempotency }) => idempotency),
    );
    // Only an idempotency key can conflict, so rows without one need no insert result.
    const notifications = all.filter(({ idempotency }) => !idempotency).map(toNewRow);
    const ids = new Set([...keyed, ...notifications].map(({ id }) => id));

    const contents: Tables['contents'][] = [];
    const tags: Tables['tags'][] = [];
    for (const { notification, content } of entries) {
      const { id } = notification;
      if (!ids.has(id)) continue;
      if (content) contents.push({ id, content });
      for (const tag of tagsOf(notification)) tags.push({ tag, id });
    }
    await this.database.addAll(trx, { notifications, contents, tags });
    return ids;
  }

  /** Locks in id order, so that two transactions cannot each wait for the other. */
  async lock(trx: Transaction, ids: string[]): Promise<Locked[]> {
    const rows = await this.database.locking(this.byIds(trx, ids).orderBy('id')).execute();
    return rows.map((row) => {
      const notification = fromRow(row);
      return {
        notification,
        record: row.record,
        tags: tagsOf(notification),
        key: keyOf(notification),
      };
    });
  }

  async save(trx: Transaction, locked: Locked[]): Promise<void> {
    const rows = [];
    const added: Tables['tags'][] = [];
    const removed: Tables['tags'][] = [];
    for (const { notification, record, tags: before } of locked) {
      const row = toRow(notification);
      if (row.record === record) continue;
      rows.push(row);
      const after = tagsOf(notification);
      if (after.length === before.length && after.every((tag, at) => tag === before[at])) continue;
      for (const tag of after) if (!before.includes(tag)) added.push({ tag, id: row.id });
      for (const tag of before) if (!after.includes(tag)) removed.push({ tag, id: row.id });
    }
    await this.database.updateAll(trx, 'notifications', rows);
    await this.database.addAll(trx, { tags: added });
    await this.database.deleteAll(trx, 'tags', removed);
    await this.saveKeys(
      trx,
      locked.filter(({ notification, key }) => keyOf(notification) !== key),
    );
  }

  async findAll(ids: string[], reader: Reader = this.database): Promise<Notification[]> {
    return (await this.byIds(reader, ids).execute()).map(fromRow);
  }

  /** The notification, if any, that holds each of these idempotency keys. */
  async findByKeys({ sql }: Reader, keys: OwnedKey[]): Promise<(Notification | undefined)[]> {
    const forms = keys.map(storedForms);
    const rows = await sql
      .selectFrom('notifications')
      .select([...COLUMNS, 'idempotency_key'])
      .where(this.database.oneOf('idempotency_key', forms.flat()))
      .execute();
    const found = new Map(rows.map((row) => [row.idempotency_key, fromRow(row)]));
    return forms.map(([plain, erased]) => found.get(plain) ?? found.get(erased));
  }

  /** A page of unfinished notifications after the given id, with a cursor if there may be more. */
  async unfinishedAfter(after: string, limit: number) {
    const rows = await this.database.sql
      .selectFrom('notifications')
      .select('id')
      .where('finished_at', 'is', null)
      .where('id', '>', after)
      .orderBy('id')
      .limit(limit)
      .execute();
    if (rows.length === 0) return { found: [] };
    const ids = await this.firstThatFit(rows.map(({ id }) => id));
    const more = rows.length === limit || ids.length < rows.length;
    return { found: await this.findAll(ids), cursor: more ? ids.at(-1) : undefined };
  }

  /**
   * The prefix of `ids` whose records are small enough to load at once. A notification to a
   * thousand devices takes megabytes.
   */
  async firstThatFit(ids: string[], { sql }: Reader = this.database): Promise<string[]> {
    const rows = await sql
      .selectFrom('notifications')
      .select(({ fn }) => ['id', fn<number>('octet_length', ['record']).as('bytes')])
      .where(this.database.oneOf('id', ids))
      .execute();
    const sizes = new Map(rows.map(({ id, bytes }) => [id, bytes]));
    let total = 0;
    const last = ids.findIndex((id) => (total += sizes.get(id) ?? 0) > LIMITS.pageBytes);
    return last < 0 ? ids : ids.slice(0, last + 1);
  }

  async contents(ids: string[], { sql }: Reader = this.database): Promise<Map<string, Content>> {
    const rows = await sql
      .selectFrom('contents')
      .select(['id', 'content'])
      .where(this.database.oneOf('id', ids))
      .execute();
    return new Map(rows.map(({ id, content }) => [id, JSON.parse(content) as Content]));
  }

  /** The first characters of each content's JSON. */
  async contentPrefixes(ids: string[], length: number): Promise<Map<string, string>> {
    const rows = await this.database.sql
      .selectFrom('contents')
      .select(['id', sql<string>`substr(content, 1, ${sql.lit(length)})`.as('beginning')])
      .where(this.database.oneOf('id', ids))
      .execute();
    return new Map(rows.map(({ id, beginning }) => [id, beginning]));
  }

  replaceContent(trx: Transaction, id: string, content: string): Promise<void> {
    return this.database.updateAll(trx, 'contents', [{ id, content }]);
  }

  eraseContents(trx: Transaction, ids: string[]): Promise<void> {
    return this.database.deleteAll(
      trx,
      'contents',
      ids.map((id) => ({ id })),
    );
  }

  /**
   * Looks the keys up first, because the unique index cannot match a key against its erased form.
   */
  private async insertKeyed(trx: Transaction, keyed: Notification[]): Promise<{ id: string }[]> {
    if (keyed.length === 0) return [];
    const keys = keyed.map(({ owner, idempotency }) => ({ owner, key: idempotency?.key ?? '' }));
    const firsts = await this.findByKeys(trx, keys);
    const rows = keyed.filter((_each, index) => !firsts[index]).map(toNewRow);
    return this.database.insertAll(trx, 'notifications', rows);
  }

  private async saveKeys(trx: Transaction, changed: Locked[]): Promise<void> {
    if (changed.length === 0) return;
    const rows = changed.map(({ notification }) => ({
      id: notification.id,
      idempotency_key: keyOf(notification),
    }));
    // Free the keys first: a replica of the first release may have stored a repeat of an erased
    // key.
    await trx.sql
      .updateTable('notifications')
      .set({ idempotency_key: null })
      .where(
        this.database.oneOf(
          'idempotency_key',
          rows.flatMap((row) => row.idempotency_key ?? []),
        ),
      )
      .execute();
    await this.database.updateAll(trx, 'notifications', rows);
  }

  private byIds({ sql }: Reader, ids: string[]) {
    return sql.selectFrom('notifications').select(COLUMNS).where(this.database.oneOf('id', ids));
  }
}

function keyOf({ owner, idempotency }: Notification): string | null {
  return idempotency ? scopedKey({ owner, key: idempotency.key }) : null;
}

function toRow({ fallbacks: standby, ...rest }: Notification) {
  const { id, status, finishedAt } = rest;
  const record = JSON.stringify(Object.assign(rest, { standby }) satisfies StoredRecord);
  return { id, status, finished_at: finishedAt ?? null, record };
}

function toNewRow(notification: Notification): Tables['notifications'] {
  return { idempotency_key: keyOf(notification), ...toRow(notification) };
}

function fromRow({ status, finished_at, record }: Row): Notification {
  const { standby: fallbacks, ...rest } = JSON.parse(record) as StoredRecord;
  // The first release wrote a digest member's status only to the columns.
  return Object.assign(rest, { fallbacks, status, finishedAt: finished_at ?? undefined });
}

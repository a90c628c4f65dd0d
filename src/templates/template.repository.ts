import { Injectable } from '@nestjs/common';
import { Database } from '../storage/database.js';
import type { Reader } from '../storage/transaction.js';

export interface TemplateVersion {
  name: string;
  version: number;
  createdAt: number;
}

/** Versions are only ever added, so a notification can always name the one it used. */
@Injectable()
export class TemplateRepository {
  constructor(private readonly database: Database) {}

  /** Adds the next version; one with no body marks the template deleted. */
  append(name: string, body: string | null, createdAt: number): Promise<TemplateVersion> {
    return this.database.write(async (trx) => {
      // If two replicas pick the same version, one inserts nothing and retries.
      for (;;) {
        const version = ((await this.newest(name, trx))?.version ?? 0) + 1;
        const inserted = await trx.sql
          .insertInto('templates')
          .values({ name, version, body, created_at: createdAt })
          .onConflict((conflict) => conflict.doNothing())
          .executeTakeFirst();
        if (inserted.numInsertedOrUpdatedRows) return { name, version, createdAt };
      }
    });
  }

  async currentVersion(name: string, reader: Reader = this.database): Promise<number | undefined> {
    const newest = await this.newest(name, reader);
    return newest?.live ? newest.version : undefined;
  }

  async find(name: string, version: number, { sql }: Reader = this.database) {
    return sql
      .selectFrom('templates')
      .select(['name', 'version', 'created_at as createdAt', 'body'])
      .where('name', '=', name)
      .where('version', '=', version)
      .where('body', 'is not', null)
      .$narrowType<{ body: string }>()
      .executeTakeFirst();
  }

  list(): Promise<TemplateVersion[]> {
    return this.database.sql
      .selectFrom('templates')
      .select(['name', 'version', 'created_at as createdAt'])
      .where('body', 'is not', null)
      .where('version', '=', (eb) =>
        eb
          .selectFrom('templates as other')
          .select(({ fn }) => fn.max('other.version').as('newest'))
          .whereRef('other.name', '=', 'templates.name'),
      )
      .orderBy('name')
      .execute();
  }

  /** Lists versions newest first, including those from before a deletion. */
  versions(name: string, { before, limit }: { before?: number; limit: number }) {
    const query = this.database.sql
      .selectFrom('templates')
      .select(['name', 'version', 'created_at as createdAt'])
      .where('name', '=', name)
      .where('body', 'is not', null);
    const older = before ? query.where('version', '<', before) : query;
    return older.orderBy('version', 'desc').limit(limit).execute();
  }

  private newest(name: string, { sql }: Reader) {
    return sql
      .selectFrom('templates')
      .select((eb) => ['version', eb('body', 'is not', null).as('live')])
      .where('name', '=', name)
      .orderBy('version', 'desc')
      .limit(1)
      .executeTakeFirst();
  }
}

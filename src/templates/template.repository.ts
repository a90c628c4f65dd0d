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

  /**
   * Adds the next version; one with no body marks the template deleted. Adds nothing if
   * `precondition` refuses the current version.
   */
  append(
    name: string,
    body: string | null,
    createdAt: number,
    precondition: (current?: number) => boolean = () => true,
  ): Promise<TemplateVersion | undefined> {
    return this.database.write(async (trx) => {
      // If two replicas pick the same version, one inserts nothing and retries.
      for (;;) {
        const newest = await this.newest(name, trx);
        if (!precondition(newest?.live ? newest.version : undefined)) return undefined;
        const version = (newest?.version ?? 0) + 1;
        const inserted = await trx.sql
          .insertInto('templates')
          .values({ name, version, body, created_at: createdAt })
          .onConflict((conflict) => conflict.doNothing())
          .executeTakeFirst();
        if (inserted.numInsertedOrUpdatedRows) return { name, version, createdAt };
      }
    });
  }

  async currentVersion(name: string): Promise<number | undefined> {
    const newest = await this.newest(name, this.database);
    return newest?.live ? newest.version : undefined;
  }

  async find(name: string, version: number) {
    return this.database.sql
      .selectFrom('templates')
      .select(['name', 'version', 'created_at as createdAt', 'body'])
      .where('name', '=', name)
      .where('version', '=', version)
      .where('body', 'is not', null)
      .$narrowType<{ body: string }>()
      .executeTakeFirst();
  }

  list(): Promise<TemplateVersion[]> {
    return this.latest().where('body', 'is not', null).execute();
  }

  /** Each deleted template, with the version that it last had and the time of its deletion. */
  async listDeleted(): Promise<TemplateVersion[]> {
    const markers = await this.latest().where('body', 'is', null).execute();
    return markers.map((marker) => ({ ...marker, version: marker.version - 1 }));
  }

  /** The current templates whose text may hold this name. It only narrows a search. */
  mentioning(name: string): Promise<TemplateVersion[]> {
    return this.latest()
      .where(({ fn }) => fn<string>('lower', ['body']), 'like', `%${name}%`)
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

  private latest() {
    return this.database.sql
      .selectFrom('templates')
      .select(['name', 'version', 'created_at as createdAt'])
      .where('version', '=', (eb) =>
        eb
          .selectFrom('templates as other')
          .select(({ fn }) => fn.max('other.version').as('newest'))
          .whereRef('other.name', '=', 'templates.name'),
      )
      .orderBy('name');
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

import { Injectable } from '@nestjs/common';
import { Database } from './database.js';

export type SettingName =
  | 'default-method'
  | 'admin-key-hash'
  | 'bounce-reader'
  | 'link-secret'
  | 'inbox-secret'
  | `provider-health:${string}`;

/** The few values that every replica must agree on. */
@Injectable()
export class SettingRepository {
  constructor(private readonly database: Database) {}

  async get(name: SettingName): Promise<string | undefined> {
    const row = await this.database.sql
      .selectFrom('settings')
      .select('value')
      .where('name', '=', name)
      .executeTakeFirst();
    return row?.value;
  }

  async set(name: SettingName, value: string): Promise<void> {
    await this.database.write(({ sql }) =>
      sql
        .insertInto('settings')
        .values({ name, value })
        .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
        .execute(),
    );
  }

  /** Resolves with `false`, and changes nothing, unless the value is still `expected`. */
  async replace(name: SettingName, expected: string, value: string): Promise<boolean> {
    const row = await this.database.write(({ sql }) =>
      sql
        .updateTable('settings')
        .set({ value })
        .where('name', '=', name)
        .where('value', '=', expected)
        .returning('name')
        .executeTakeFirst(),
    );
    return row !== undefined;
  }

  async remove(name: SettingName): Promise<void> {
    await this.database.write((trx) => this.database.deleteAll(trx, 'settings', [{ name }]));
  }

  /** Stores `proposal` unless a value exists, and resolves with the stored value. */
  async getOrSet(name: SettingName, proposal: string): Promise<string> {
    const row = { name, value: proposal };
    await this.database.write((trx) => this.database.insertAll(trx, 'settings', [row]));
    return (await this.get(name)) ?? proposal;
  }
}

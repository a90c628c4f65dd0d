import { Injectable } from '@nestjs/common';
import { Database } from '../storage/database.js';
import type { Reader, Transaction } from '../storage/transaction.js';

export interface CategoryText {
  label: string;
  description?: string;
}

export interface Category extends CategoryText {
  name: string;
  /** The channels that get a switch. If absent, all that reach the person. */
  methods?: string[];
  /** True if it is off until the person or their profile turns it on. */
  optIn?: boolean;
  locales?: Record<string, Partial<CategoryText>>;
}

@Injectable()
export class CategoryRepository {
  constructor(private readonly database: Database) {}

  /** In the order of their names. */
  async list({ sql }: Reader = this.database): Promise<Category[]> {
    const rows = await sql.selectFrom('categories').select('record').orderBy('name').execute();
    return rows.map(({ record }) => JSON.parse(record) as Category);
  }

  async find(name: string): Promise<Category | undefined> {
    const query = this.database.sql.selectFrom('categories').select('record');
    const row = await query.where('name', '=', name).executeTakeFirst();
    return row && (JSON.parse(row.record) as Category);
  }

  async save(trx: Transaction, category: Category): Promise<void> {
    const record = JSON.stringify(category);
    await trx.sql
      .insertInto('categories')
      .values({ name: category.name, record })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ record }))
      .execute();
  }

  /** Resolves with whether there was one. */
  async remove(trx: Transaction, name: string): Promise<boolean> {
    const query = trx.sql.deleteFrom('categories').where('name', '=', name);
    return (await query.executeTakeFirst()).numDeletedRows > 0;
  }
}

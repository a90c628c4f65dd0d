import { Injectable, type OnModuleInit } from '@nestjs/common';
import { sql } from 'kysely';
import { Cleanup, type Cleaner } from '../storage/cleanup.js';
import { Database } from '../storage/database.js';
import type { Reader, Transaction } from '../storage/transaction.js';
import { holderKey, type Choice, type Holder } from './choice.js';
import type { SuppressionFilter } from './suppression.repository.js';

/** Rows to a statement, which keeps it within each engine's limit on parameters. */
const STEP = 500;

/** People's own choices. Their opt-outs outlive an erasure, so that those stay honoured. */
@Injectable()
export class ChoiceRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async eraseUser(trx: Transaction, userId: string): Promise<boolean> {
    const made = trx.sql.deleteFrom('choices').where('user_id', '=', userId);
    await made.where('state', '<>', 'off').execute();
    return false;
  }

  async heldUnder(holders: Holder[], reader: Reader = this.database): Promise<Choice[]> {
    if (holders.length === 0) return [];
    const query = reader.sql.selectFrom('choices').select('record');
    return parsed(
      await query.where(this.database.oneOf('holder', holders.map(holderKey))).execute(),
    );
  }

  /** A user's choices, under their id or any address, also an address that they no longer have. */
  async madeBy(userId: string, reader: Reader): Promise<Choice[]> {
    const query = reader.sql.selectFrom('choices').select('record');
    return parsed(await query.where('user_id', '=', userId).execute());
  }

  /** The opt-outs that are held under an address, in the order in which suppressions are listed. */
  async listOptOuts({ method, address, category, after, limit }: SuppressionFilter) {
    let query = this.database.sql
      .selectFrom('choices')
      .select('record')
      .where('holder', '<', 'user:')
      .where('state', '=', 'off');
    if (method) query = query.where('method', '=', method);
    if (address) query = query.where('holder', '=', holderKey({ address }));
    if (category) query = query.where('category', '=', category);
    if (after) {
      const key = sql.join([holderKey(after), after.method, after.category ?? '']);
      query = query.where(sql<boolean>`(holder, method, category) > (${key})`);
    }
    const ordered = query.orderBy('holder').orderBy('method').orderBy('category');
    return parsed(await ordered.limit(limit).execute());
  }

  /** Each choice replaces the one with the same holder, method and category. */
  async save(trx: Transaction, choices: Choice[]): Promise<void> {
    const byKey = new Map(choices.map((choice) => [JSON.stringify(keyOf(choice)), choice]));
    // Sorted, so that two writers lock their rows in the same order.
    const rows = [...byKey]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, choice]) => ({
        ...keyOf(choice),
        state: choice.state,
        user_id: choice.userId ?? null,
        record: JSON.stringify(choice),
      }));
    for (let start = 0; start < rows.length; start += STEP) {
      await trx.sql
        .insertInto('choices')
        .values(rows.slice(start, start + STEP))
        .onConflict((conflict) =>
          conflict.columns(['holder', 'method', 'category']).doUpdateSet((eb) => ({
            state: eb.ref('excluded.state'),
            user_id: eb.ref('excluded.user_id'),
            record: eb.ref('excluded.record'),
          })),
        )
        .execute();
    }
  }

  async remove(trx: Transaction, choices: Choice[]): Promise<void> {
    if (choices.length > 0) await this.database.deleteAll(trx, 'choices', choices.map(keyOf));
  }
}

function keyOf(choice: Choice) {
  return { holder: holderKey(choice), method: choice.method, category: choice.category };
}

function parsed(rows: { record: string }[]): Choice[] {
  return rows.map(({ record }) => JSON.parse(record) as Choice);
}

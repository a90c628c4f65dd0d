import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { Database } from './database.js';

/** One timeline of send slots for each provider, which all replicas book from. */
@Injectable()
export class SendRateRepository {
  constructor(private readonly database: Database) {}

  /** Books `durationMs` and resolves with its start, or with nothing if that would be too late. */
  async book(
    provider: string,
    { now, durationMs, latestStart }: { now: number; durationMs: number; latestStart?: number },
  ): Promise<number | undefined> {
    const start = sql`case when send_rates.free_at > ${now} then send_rates.free_at else ${now} end`;
    const row = await this.database.write((trx) =>
      trx.sql
        .insertInto('send_rates')
        .values({ provider, free_at: now + durationMs })
        .onConflict((conflict) =>
          conflict
            .column('provider')
            .doUpdateSet({ free_at: sql`${start} + ${durationMs}` })
            .where('send_rates.free_at', '<=', latestStart ?? Number.MAX_SAFE_INTEGER),
        )
        .returning('free_at')
        .executeTakeFirst(),
    );
    return row && row.free_at - durationMs;
  }
}

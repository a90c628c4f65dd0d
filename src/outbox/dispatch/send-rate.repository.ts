import { Injectable } from '@nestjs/common';
import { sql } from 'kysely';
import { CLOCK_SKEW_MS } from '../../notification/clock.js';
import { Database } from '../../storage/database.js';

/** Each provider's next free send slot, shared by all replicas. */
@Injectable()
export class SendRateRepository {
  constructor(private readonly database: Database) {}

  /** Reserves `durationMs` and returns its start, or undefined if that is after `latestStart`. */
  async reserve(
    provider: string,
    { now, durationMs, latestStart }: { now: number; durationMs: number; latestStart?: number },
  ): Promise<number | undefined> {
    // Slots that were reserved while a clock ran fast still count, but from now.
    const freeAt = sql`case when send_rates.booked_at > ${now + CLOCK_SKEW_MS}
      then send_rates.free_at - send_rates.booked_at + ${now} else send_rates.free_at end`;
    const start = sql`case when ${freeAt} > ${now} then ${freeAt} else ${now} end`;
    const row = await this.database.write((trx) =>
      trx.sql
        .insertInto('send_rates')
        .values({ provider, free_at: now + durationMs, booked_at: now })
        .onConflict((conflict) =>
          conflict
            .column('provider')
            .doUpdateSet({ free_at: sql`${start} + ${durationMs}`, booked_at: now })
            .where(freeAt, '<=', latestStart ?? Number.MAX_SAFE_INTEGER),
        )
        .returning('free_at')
        .executeTakeFirst(),
    );
    return row && row.free_at - durationMs;
  }
}

import { randomInt } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { sql, type CompiledQuery } from 'kysely';
import { Cleanup, type Cleaner, type Sweep } from './cleanup.js';
import { Database } from './database.js';
import type { Tables } from './tables.js';
import type { Reader, Transaction } from './transaction.js';

const MINUTE_MS = 60_000;
const SHARDS = 256;

export type BacklogCount = Omit<Tables['backlog'], 'shard'>;
export type ServiceBacklogCount = Omit<Tables['service_backlog'], 'shard'>;
export type OutcomeCount = Omit<Tables['outcomes'], 'shard' | 'minute'>;

/** Counters updated with each change, so that reading them never scans the notifications. */
@Injectable()
export class CounterRepository implements Cleaner, OnModuleInit {
  /** The counter shard that this process writes to. */
  readonly shard: number;
  /** Compiled once, because every transaction that accepts notifications runs it. */
  private readonly backlogQuery: CompiledQuery<BacklogCount>;

  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
  ) {
    this.shard = database.shared ? randomInt(SHARDS) : 0;
    this.backlogQuery = database.sql
      .selectFrom('backlog')
      .select(['method', 'status', sql<number>`sum(count)`.as('count')])
      .groupBy(['method', 'status'])
      .compile();
  }

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  add(
    trx: Transaction,
    now: number,
    { backlog = [], outcomes }: { backlog?: ServiceBacklogCount[]; outcomes: OutcomeCount[] },
  ): Promise<void> {
    const minute = Math.floor(now / MINUTE_MS);
    return this.database.addAll(trx, {
      backlog: this.summed(backlog.map(({ method, status, count }) => ({ method, status, count }))),
      service_backlog: this.summed(backlog),
      outcomes: this.summed(outcomes).map((row) => ({ minute, ...row })),
    });
  }

  async backlog(reader: Reader = this.database): Promise<BacklogCount[]> {
    return (await reader.sql.executeQuery(this.backlogQuery)).rows;
  }

  /** How many unfinished deliveries each service has. */
  async backlogByService(reader: Reader): Promise<Map<string, number>> {
    const rows = await reader.sql
      .selectFrom('service_backlog')
      .select(['owner', sql<number>`sum(count)`.as('count')])
      .groupBy('owner')
      .execute();
    return new Map(rows.map(({ owner, count }) => [owner, Math.max(0, count)]));
  }

  /** Outcomes since a time, in buckets that start at `at`. */
  async outcomes(since: number, bucketMinutes: number): Promise<(OutcomeCount & { at: number })[]> {
    const width = sql.lit(bucketMinutes);
    const rows = await this.database.sql
      .selectFrom('outcomes')
      .select([
        sql<number>`minute / ${width} * ${width}`.as('start'),
        'method',
        'status',
        sql<number>`sum(count)`.as('count'),
      ])
      .where('minute', '>=', Math.floor(since / MINUTE_MS))
      .groupBy(['start', 'method', 'status'])
      .orderBy('start')
      .execute();
    return rows.map(({ start, ...row }) => ({ at: start * MINUTE_MS, ...row }));
  }

  async prune({ cutoff }: Sweep): Promise<void> {
    const minute = Math.floor(cutoff / MINUTE_MS);
    await this.database.write((trx) =>
      trx.sql.deleteFrom('outcomes').where('minute', '<', minute).execute(),
    );
  }

  /** One row per counter, in a fixed order so that concurrent writers cannot deadlock. */
  private summed<Count extends OutcomeCount & { owner?: string }>(
    counts: Count[],
  ): (Count & { shard: number })[] {
    const sums = new Map<string, Count>();
    for (const change of counts) {
      const key = `${change.method} ${change.status} ${change.owner}`;
      const sum = sums.get(key);
      if (sum) sum.count += change.count;
      else sums.set(key, { ...change });
    }
    return [...sums]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, sum]) => ({ ...sum, shard: this.shardFor(sum.count) }))
      .filter(({ count }) => count !== 0);
  }

  /**
   * Increments (accepting) and decrements (sending) use different rows, so neither blocks the
   * other.
   */
  private shardFor(change: number): number {
    return change < 0 && this.database.shared ? (this.shard + 1) % SHARDS : this.shard;
  }
}

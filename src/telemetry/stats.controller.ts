import { Controller, Get, Query } from '@nestjs/common';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { iso } from '../notification/clock.js';
import { Statistics } from '../outbox/statistics.js';
import { statsQuerySchema, statsSchema, type StatsView } from './stats.schema.js';

@Controller('stats')
export class StatsController {
  constructor(private readonly statistics: Statistics) {}

  @Get()
  @Endpoint({
    access: 'admin',
    summary: 'Count outcomes over time, and what is waiting',
    returns: statsSchema,
  })
  async getStats(
    @Query({ schema: statsQuerySchema }) { hours = 24 }: z.output<typeof statsQuerySchema>,
  ): Promise<StatsView> {
    const { since, bucketMs, counts, reputation } = await this.statistics.outcomes(hours);
    return {
      since: iso(since),
      bucketSeconds: bucketMs / 1000,
      outcomes: counts.map((count) => ({ ...count, at: iso(count.at) })),
      reputation,
      backlog: await this.statistics.backlog(),
    };
  }
}

import { z } from 'zod';
import { wholeNumber } from '../http/query.schema.js';
import { instant } from '../http/response.schema.js';

export const statsQuerySchema = z.strictObject({
  hours: wholeNumber(24 * 30).describe('24 unless given'),
});

export const statsSchema = z
  .object({
    since: instant,
    bucketSeconds: z.int32(),
    outcomes: z.array(
      z.object({ at: instant, method: z.string(), status: z.string(), count: z.int() }),
    ),
    reputation: z.array(
      z.object({
        method: z.string(),
        offered: z.int().describe('Sent, or refused because the address is dead'),
        bounced: z.int().describe('Found dead, at once or in a later report'),
        complained: z.int(),
      }),
    ),
    backlog: z.array(
      z.object({
        method: z.string(),
        queued: z.int(),
        scheduled: z.int(),
        oldestDueSeconds: z.number(),
      }),
    ),
  })
  .meta({ id: 'Stats' });

export type StatsView = z.output<typeof statsSchema>;

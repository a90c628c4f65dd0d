import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { Reason } from '../../notification/errors.js';
import type { Delivery } from '../../notification/records.js';
import type { Transaction } from '../../storage/transaction.js';
import { ThrottleRepository, usageId, type Usage } from './throttle.repository.js';

const HOUR_MS = 3_600_000;
/** Cannot clash with a caller's throttle key, which may hold no control characters. */
const KEY = '\0sms';

/** Counts a delivery against its number, or gives the reason why it must not be sent. */
export type Admit = (delivery: Delivery) => Reason | undefined;

/**
 * Limits the texts to one number in any hour. They are counted as they leave, under a lock that all
 * replicas share, so neither scheduling nor a fallback gets round it.
 */
@Injectable()
export class NumberCap {
  constructor(
    private readonly throttles: ThrottleRepository,
    private readonly settings: Settings,
  ) {}

  /** Runs `claim` with a function that counts these deliveries, and stores the new counts. */
  async guard<Result>(
    trx: Transaction,
    deliveries: Delivery[],
    now: number,
    claim: (admit: Admit) => Result,
  ): Promise<Result> {
    const limit = this.settings.delivery.smsPerNumberPerHour;
    const ids = limit ? deliveries.flatMap((delivery) => idOf(delivery) ?? []) : [];
    if (!limit || ids.length === 0) return claim(() => undefined);

    const usages = await this.throttles.lock(trx, ids);
    const counted = new Map<string, Usage>();
    const result = claim((delivery) => {
      const id = idOf(delivery);
      if (!id) return undefined;
      const { times: earlier = [] } = counted.get(id) ?? usages.get(id) ?? {};
      // Times from before the clock was set back would count for too long.
      const times = earlier.filter((time) => Math.abs(now - time) < HOUR_MS);
      if (times.length >= limit) {
        const message = `This number has had ${limit} texts in an hour (SMS_MAX_PER_NUMBER_PER_HOUR)`;
        return { code: 'throttled', message };
      }
      counted.set(id, { windowMs: HOUR_MS, times: [...times, now] });
      delivery.counted = true;
      return undefined;
    });
    if (counted.size > 0) await this.throttles.save(trx, counted);
    return result;
  }
}

/** The counter's id, or undefined if the cap does not apply, as for a retry that has counted. */
function idOf({ method, to, counted }: Delivery): string | undefined {
  return method === 'sms' && to && !counted ? usageId({ address: to }, KEY) : undefined;
}

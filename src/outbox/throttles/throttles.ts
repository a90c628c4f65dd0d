import { Injectable } from '@nestjs/common';
import { Clock } from '../../notification/clock.js';
import type { Reason } from '../../notification/errors.js';
import { addressKey } from '../../notification/user.js';
import { Database } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Transaction } from '../../storage/transaction.js';
import type { Plan } from '../accept/planner.js';
import type { Submission } from '../accept/submission.js';
import { count, isFull } from './throttle-rules.js';
import { ThrottleRepository, usageId, type Usage } from './throttle.repository.js';

type Planned = Plan & { submission: Submission };

/** One notification's claim on one throttle counter. */
interface Demand {
  ids: string[];
  at: number;
  limit: number;
  windowMs: number;
  /** The reason to record if the limit is reached. */
  refusal: Reason;
}

/** Counts notifications for each recipient and key, in the commit that accepts them. */
@Injectable()
export class Throttles {
  constructor(
    private readonly usages: ThrottleRepository,
    private readonly notifications: NotificationRepository,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Counts the notifications that are within their limit, and returns the reason for each other. */
  async excessAmong<Item extends Planned>(trx: Transaction, items: Item[]) {
    const excess = new Map<Item, Reason>();
    const now = this.clock.now();
    const demands = items
      .filter(({ submission }) => submission.request.throttle)
      .flatMap((item) => demandsOf(item, now).map((demand) => ({ ...demand, item })));
    if (demands.length === 0) return excess;

    const usages = await this.usages.lock(
      trx,
      demands.flatMap(({ ids }) => ids),
    );
    for (const demand of await this.withoutRepeats(trx, demands)) {
      const own = demand.ids.flatMap((id) => usages.get(id) ?? []);
      if (lacksRoom(own, demand)) excess.set(demand.item, demand.refusal);
      else for (const usage of own) count(usage, demand.at, demand.windowMs, now);
    }
    await this.usages.save(trx, usages);
    return excess;
  }

  /** Why a notification would be throttled now, for a preview. Nothing is counted. */
  async objection(planned: Planned): Promise<Reason | undefined> {
    const [demand] = demandsOf(planned, this.clock.now());
    const usages = demand && (await this.usages.find(this.database, demand.ids));
    return usages && lacksRoom([...usages.values()], demand) ? demand.refusal : undefined;
  }

  /** A repeated request waits for the same lock as the original, so it then finds the original. */
  private async withoutRepeats<Of extends { item: Planned }>(trx: Transaction, demands: Of[]) {
    const keys = demands.map(({ item: { submission } }) => ({
      owner: submission.owner,
      key: submission.idempotencyKey ?? '',
    }));
    if (keys.every(({ key }) => !key)) return demands;
    const firsts = await this.notifications.findByKeys(trx, keys);
    const seen = new Set<string>();
    const isNew = keys.map(({ owner, key }, index) => {
      const isRepeat = firsts[index] !== undefined || seen.has(`${owner} ${key}`);
      seen.add(`${owner} ${key}`);
      return !key || !isRepeat;
    });
    return demands.filter((_demand, index) => isNew[index]);
  }
}

/** The notification's claim, if it has a throttle. Without a user id, each address is counted. */
function demandsOf({ notification, targets, submission }: Planned, now: number): Demand[] {
  const { owner, userId, sendAt = 0 } = notification;
  if (!submission.request.throttle) return [];
  const { key, limit, windowSeconds } = submission.request.throttle;
  const recipients = userId
    ? [{ userId }]
    : targets
        .filter(({ unreachable }) => !unreachable)
        .map(({ method, to }) => ({ address: `${method} ${addressKey(to ?? '')}` }));
  const ids = [...new Set(recipients.map((recipient) => usageId(recipient, `${owner} ${key}`)))];
  const message = `Over the throttle's limit of ${limit} in ${windowSeconds} seconds`;
  const [at, windowMs] = [Math.max(sendAt, now), Math.ceil(windowSeconds * 1000)];
  return [{ ids, at, limit, windowMs, refusal: { code: 'throttled', message } }];
}

function lacksRoom(usages: Usage[], { at, limit, windowMs }: Demand): boolean {
  return usages.some((usage) => isFull(usage, at, limit, windowMs));
}

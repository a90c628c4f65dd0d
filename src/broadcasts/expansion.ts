import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Clock } from '../notification/clock.js';
import { LIMITS } from '../notification/limits.js';
import { Arrivals } from '../outbox/accept/arrivals.js';
import { BacklogLimit } from '../outbox/accept/backlog-limit.js';
import { Ledger } from '../outbox/ledger.js';
import { BroadcastCountRepository } from '../storage/broadcast-count.repository.js';
import { BroadcastRepository } from '../storage/broadcast.repository.js';
import type { Transaction } from '../storage/database.js';
import { TopicRepository } from '../storage/topic.repository.js';
import { BroadcastLedger, stepAt, stop } from './broadcast-ledger.js';
import type { MemberRequest } from './broadcast.schema.js';
import { MemberPlanner, type Outcome } from './member-planner.js';
import { isAhead, nextLead, shareOfBacklog, waitMs } from './pace.js';

/** A step ends at whichever of these comes first, so that it holds up no other work. */
const STEP = { members: 200, ms: 50, bytes: LIMITS.bodyBytes / 4 };

/** How many more notifications may wait for their first try, and how many deliveries may be added. */
interface Room {
  untried: number;
  deliveries: number;
}

/** Turns a broadcast's members into notifications, in steps that commit with their cursor. */
@Injectable()
export class Expansion {
  constructor(
    private readonly broadcastLedger: BroadcastLedger,
    private readonly broadcasts: BroadcastRepository,
    private readonly counts: BroadcastCountRepository,
    private readonly topics: TopicRepository,
    private readonly planner: MemberPlanner,
    private readonly arrivals: Arrivals,
    private readonly ledger: Ledger,
    private readonly backlog: BacklogLimit,
    private readonly clock: Clock,
  ) {}

  async step(broadcast: Broadcast): Promise<void> {
    const { id, topic, cursor = '', pace, expiresAt = Infinity } = broadcast;
    const startedAt = this.clock.now();
    if (startedAt >= expiresAt) return this.commit(broadcast, (same) => stop(same, 'expired'));

    const { untried = 0, unfinished = 0 } = await this.counts.of(id);
    const deliveries = shareOfBacklog(await this.backlog.free(), unfinished);
    if (isAhead(pace, untried) || deliveries <= 0) {
      return this.commit(broadcast, (same, _trx, now) =>
        stepAt(same, now + waitMs(pace, now), now),
      );
    }

    const lead = nextLead(pace, untried, startedAt);
    const userIds = await this.topics.members(topic, cursor, STEP.members);
    const made = await this.plan(broadcast, userIds, { untried: lead - untried, deliveries });
    const isLast = made.outcomes.length === userIds.length && userIds.length < STEP.members;
    await this.commit(broadcast, async (same, trx, now) => {
      await this.store(trx, same, made.outcomes);
      if (isLast) return stop(same, 'canceled');
      same.cursor = made.outcomes.at(-1)?.userId ?? cursor;
      same.pace = { lead, untried: untried + made.untried, steppedAt: now };
      stepAt(same, isAhead(same.pace, same.pace.untried) ? now + waitMs(same.pace, now) : now, now);
    });
  }

  /** Plans at least one of these members, and more while there is room. */
  private async plan(broadcast: Broadcast, userIds: string[], room: Room) {
    const json = await this.broadcasts.request(broadcast.id);
    const made = { outcomes: [] as Outcome[], untried: 0, deliveries: 0, bytes: 0 };
    // It has been canceled since it was read.
    if (json === undefined) return made;

    let stopAt: number | undefined;
    const request = JSON.parse(json) as MemberRequest;
    for await (const outcome of this.planner.plan(broadcast, request, userIds)) {
      made.outcomes.push(outcome);
      if ('arrival' in outcome) {
        const { notification, content } = outcome.arrival.entry;
        if (notification.status === 'queued') made.untried++;
        made.deliveries += notification.deliveries.length;
        made.bytes += content.length;
      }
      stopAt ??= performance.now() + STEP.ms;
      const isFull = made.untried >= room.untried || made.deliveries >= room.deliveries;
      if (isFull || made.bytes >= STEP.bytes || performance.now() >= stopAt) break;
    }
    return made;
  }

  /** Who is left out is decided under the lock, as a user may have been erased or have acted since. */
  private async store(trx: Transaction, { id, topic }: Broadcast, outcomes: Outcome[]) {
    const userIds = outcomes.map(({ userId }) => userId);
    const members = await this.topics.membersAmong(trx, topic, userIds);
    const excluded = await this.broadcasts.excludedAmong(trx, id, userIds);
    const kept = outcomes.filter(({ userId }) => members.has(userId) && !excluded.has(userId));
    await this.arrivals.store(
      trx,
      kept.flatMap((outcome) => ('arrival' in outcome ? outcome.arrival : [])),
    );
    await this.ledger.add(
      trx,
      kept.flatMap((outcome) => ('failed' in outcome ? { notification: outcome.failed } : [])),
    );
  }

  /** Does nothing if another worker, or a cancel, has moved the broadcast on since it was read. */
  private async commit(
    { id, job }: Broadcast,
    change: (same: Broadcast, trx: Transaction, now: number) => Promise<void> | void,
  ): Promise<void> {
    await this.broadcastLedger.revise(id, async (current, trx, now) => {
      if (current.job?.id === job?.id) await change(current, trx, now);
    });
  }
}

import { Injectable } from '@nestjs/common';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Clock } from '../notification/clock.js';
import type { Reason } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import { BacklogLimit } from '../outbox/accept/backlog-limit.js';
import { NotificationInserter } from '../outbox/accept/notification-inserter.js';
import { reasonOf } from '../outbox/accept/target-planner.js';
import { ProviderRateLimiter } from '../outbox/dispatch/provider-rate-limiter.js';
import { NotificationWriter } from '../outbox/notification-writer.js';
import { channelOf, queueNameOf } from '../outbox/rules/jobs.js';
import type { Transaction } from '../storage/transaction.js';
import { isAhead, nextLead, shareOfBacklog, SLOW_MS, waitMs } from './backpressure.js';
import { BroadcastCountRepository, type Counts } from './broadcast-count.repository.js';
import { BroadcastWriter, stepAt, stop } from './broadcast-writer.js';
import { BroadcastRepository } from './broadcast.repository.js';
import type { MemberRequest } from './broadcast.schema.js';
import { lacksPublicUrl, MemberPlanner, type Outcome } from './member-planner.js';
import { TopicRepository } from './topic.repository.js';

/** A step ends at whichever of these comes first, so that it holds up no other work. */
const STEP = { members: 200, ms: 50, bytes: LIMITS.bodyBytes / 4 };

const BACKLOG_FULL = {
  code: 'backlog_full',
  message: 'Its share of BACKLOG_LIMIT is full; it goes on as waiting deliveries leave',
};

/** How many more unattempted notifications, and how many more deliveries, a step may add. */
interface Room {
  untried: number;
  deliveries: number;
}

/** Turns a broadcast's members into notifications, in steps that commit with their cursor. */
@Injectable()
export class FanOut {
  constructor(
    private readonly broadcastLedger: BroadcastWriter,
    private readonly broadcasts: BroadcastRepository,
    private readonly counts: BroadcastCountRepository,
    private readonly topics: TopicRepository,
    private readonly planner: MemberPlanner,
    private readonly inserter: NotificationInserter,
    private readonly writer: NotificationWriter,
    private readonly backlog: BacklogLimit,
    private readonly rateLimiter: ProviderRateLimiter,
    private readonly clock: Clock,
  ) {}

  async step(broadcast: Broadcast): Promise<void> {
    const { id, topic, cursor = '', pace, expiresAt = Infinity } = broadcast;
    const startedAt = this.clock.now();
    if (startedAt >= expiresAt) return this.commit(broadcast, (same) => stop(same, 'expired'));

    const counts = await this.counts.of(id);
    const { scheduled = 0, queued = 0, sending = 0 } = counts;
    const free = await this.backlog.free(broadcast);
    const deliveries = shareOfBacklog(free, scheduled + queued + sending);
    if (deliveries <= 0) return this.wait(broadcast, BACKLOG_FULL);
    const { untried, reason } = this.leadingChannel(broadcast, counts);
    if (isAhead(pace, untried)) {
      return this.wait(broadcast, startedAt - pace.steppedAt > SLOW_MS ? reason : undefined);
    }

    const lead = nextLead(pace, untried, startedAt);
    const userIds = await this.topics.members(topic, cursor, STEP.members);
    let made;
    try {
      made = await this.plan(broadcast, userIds, { untried: lead - untried, deliveries });
    } catch (error) {
      if (!lacksPublicUrl(error)) throw error;
      return this.wait(broadcast, reasonOf(error));
    }
    const isLast = made.outcomes.length === userIds.length && userIds.length < STEP.members;
    await this.commit(broadcast, async (same, trx, now) => {
      await this.store(trx, same, made.outcomes);
      if (isLast) return stop(same, 'canceled');
      same.cursor = made.outcomes.at(-1)?.userId ?? cursor;
      const queueNames = made.queueNames.size > 0 ? [...made.queueNames] : pace.queueNames;
      same.pace = { lead, untried: untried + made.untried, steppedAt: now, queueNames };
      same.waiting = undefined;
      stepAt(same, isAhead(same.pace, same.pace.untried) ? now + waitMs(same.pace, now) : now, now);
    });
  }

  /**
   * Counts the unattempted notifications on the fastest channel, and gives the reason to show if
   * the broadcast must wait. Pacing by the fastest keeps a slow or failed channel from holding up
   * others.
   */
  private leadingChannel({ pace, methods, hasFallback }: Broadcast, counts: Counts) {
    const channels = (pace.queueNames ?? []).flatMap((queueName) => channelOf(queueName) ?? []);
    const working = channels.filter((channel) => !this.rateLimiter.isDown(channel));
    const hasOthers = methods.length > 1 || hasFallback || channels.some(({ route }) => route);
    // If every channel of the last step is down, later members may still be reached by another.
    const pacing = working.length > 0 || hasOthers ? working : channels;
    if (pacing.length === 0) return { untried: 0 };

    const fewest = Math.min(...pacing.map((each) => counts[`untried:${queueNameOf(each)}`] ?? 0));
    // Earlier versions kept no count for each queue, so around an upgrade it can be off either way.
    const untried = Math.max(0, Math.min(fewest, (counts.queued ?? 0) + (counts.sending ?? 0)));
    const names = [...new Set(pacing.map(({ method }) => method))].join(' and ');
    const reason =
      working.length > 0
        ? { code: 'channel_busy', message: `Earlier messages by ${names} have yet to leave` }
        : { code: 'provider_unavailable', message: `Every provider of ${names} is failing` };
    return { untried, reason };
  }

  private wait(broadcast: Broadcast, reason: Reason | undefined): Promise<void> {
    return this.commit(broadcast, (same, _trx, now) => {
      same.waiting = reason;
      stepAt(same, now + waitMs(same.pace, now), now);
    });
  }

  /** Plans at least one of these members, and more while there is room. */
  private async plan(broadcast: Broadcast, userIds: string[], room: Room) {
    const json = await this.broadcasts.request(broadcast.id);
    const made = {
      outcomes: [] as Outcome[],
      untried: 0,
      deliveries: 0,
      bytes: 0,
      queueNames: new Set<string>(),
    };
    // The request is gone, so the broadcast was canceled after it was read.
    if (json === undefined) return made;

    let stopAt: number | undefined;
    const request = JSON.parse(json) as MemberRequest;
    for await (const outcome of this.planner.plan(broadcast, request, userIds)) {
      made.outcomes.push(outcome);
      if ('pending' in outcome) {
        const { notification, content } = outcome.pending.entry;
        if (notification.status === 'queued') made.untried++;
        for (const each of notification.deliveries) {
          if (each.status === 'queued') made.queueNames.add(queueNameOf(each));
        }
        made.deliveries += notification.deliveries.length;
        made.bytes += content.length;
      }
      stopAt ??= performance.now() + STEP.ms;
      const isFull = made.untried >= room.untried || made.deliveries >= room.deliveries;
      if (isFull || made.bytes >= STEP.bytes || performance.now() >= stopAt) break;
    }
    return made;
  }

  /**
   * Stores a step. Exclusions are read under the lock, as a user may have been erased or canceled.
   */
  private async store(trx: Transaction, { id, topic }: Broadcast, outcomes: Outcome[]) {
    const userIds = outcomes.map(({ userId }) => userId);
    const members = await this.topics.membersAmong(trx, topic, userIds);
    const excluded = await this.broadcasts.excludedAmong(trx, id, userIds);
    const kept = outcomes.filter(({ userId }) => members.has(userId) && !excluded.has(userId));
    await this.inserter.store(
      trx,
      kept.flatMap((outcome) => ('pending' in outcome ? outcome.pending : [])),
    );
    await this.writer.add(
      trx,
      kept.flatMap((outcome) => ('failed' in outcome ? { notification: outcome.failed } : [])),
    );
  }

  /** Does nothing if another worker, or a cancel, has moved the broadcast on since it was read. */
  private async commit(
    { id, job }: Broadcast,
    change: (same: Broadcast, trx: Transaction, now: number) => Promise<void> | void,
  ): Promise<void> {
    await this.broadcastLedger.update(id, async (current, trx, now) => {
      if (current.job?.id === job?.id) await change(current, trx, now);
    });
  }
}

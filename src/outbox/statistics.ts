import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import type { DeliveryStatus } from '../notification/records.js';
import {
  CounterRepository,
  type BacklogCount,
  type OutcomeCount,
  type ServiceBacklogCount,
} from '../storage/counter.repository.js';
import { Database } from '../storage/database.js';
import type { Transaction } from '../storage/transaction.js';
import { NotificationWriter, type Transition } from './notification-writer.js';
import { channelOf } from './rules/jobs.js';
import { isUnderWay, wentOut } from './rules/status.js';

export interface Backlog {
  method: string;
  /** Due, in flight or waiting for a retry. */
  queued: number;
  scheduled: number;
  /** How long the longest-waiting delivery has been due. */
  oldestDueSeconds: number;
}

/** Events that are counted besides the statuses. `gone` is an address refused as dead. */
const REPUTATION = ['gone', 'bounced', 'complained'];

/** Keeps the counts of unfinished deliveries and of outcomes, and reads them back. */
@Injectable()
export class Statistics implements OnModuleInit {
  constructor(
    private readonly writer: NotificationWriter,
    private readonly counters: CounterRepository,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.writer.observe((trx, transitions) => this.count(trx, transitions));
  }

  async backlog(): Promise<Backlog[]> {
    const counts = await this.counters.backlog();
    const heads = await this.database.queue.heads();
    const now = this.clock.now();
    return [...new Set(counts.map(({ method }) => method))].sort().map((method) => {
      const sum = (status: string) =>
        counts.find((count) => count.method === method && count.status === status)?.count ?? 0;
      const ages = heads
        .filter(({ queueName }) => channelOf(queueName)?.method === method)
        .map(({ dueAt }) => (now - dueAt) / 1000);
      const oldestDueSeconds = Math.max(0, ...ages);
      return { method, queued: sum('queued'), scheduled: sum('scheduled'), oldestDueSeconds };
    });
  }

  /** Outcomes over the last `hours`, in some 60 buckets that end with the current one. */
  async outcomes(hours: number) {
    const bucketMs = hours * 60_000;
    const since = (Math.floor(this.clock.now() / bucketMs) - 59) * bucketMs;
    const all = await this.counters.outcomes(since, hours);
    const counts = all.filter(({ status }) => !REPUTATION.includes(status));
    return { since, bucketMs, counts, reputation: reputationIn(all) };
  }

  /** Counts a bounce or a complaint about a sent message, whether or not a status changes. */
  noteReport(trx: Transaction, method: string, status: 'bounced' | 'complained'): Promise<void> {
    return this.counters.add(trx, this.clock.now(), { outcomes: [{ method, status, count: 1 }] });
  }

  private async count(trx: Transaction, transitions: Transition[]): Promise<void> {
    const backlog: ServiceBacklogCount[] = [];
    const outcomes: OutcomeCount[] = [];
    for (const { notification, delivery, from, newAttempts } of transitions) {
      const { owner } = notification;
      const { method, status } = delivery;
      if (newAttempts.at(-1)?.outcome === 'gone')
        outcomes.push({ method, status: 'gone', count: 1 });
      if (from === status) continue;
      if (isUnderWay(from))
        backlog.push({ owner, method, status: backlogStatusOf(from), count: -1 });
      if (isUnderWay(status))
        backlog.push({ owner, method, status: backlogStatusOf(status), count: 1 });
      else outcomes.push({ method, status, count: 1 });
      // A receipt can arrive before the send's own result, and then the status skips `sent`.
      if (status === 'delivered' && !wentOut(from))
        outcomes.push({ method, status: 'sent', count: 1 });
    }
    await this.counters.add(trx, this.clock.now(), { backlog, outcomes });
  }
}

function backlogStatusOf(status: DeliveryStatus | undefined): BacklogCount['status'] {
  return status === 'scheduled' ? 'scheduled' : 'queued';
}

function reputationIn(counts: OutcomeCount[]) {
  return [...new Set(counts.map(({ method }) => method))].sort().map((method) => {
    const sum = (...statuses: string[]) =>
      counts
        .filter((each) => each.method === method && statuses.includes(each.status))
        .reduce((total, { count }) => total + count, 0);
    const [offered, bounced] = [sum('sent', 'gone'), sum('bounced', 'gone')];
    return { method, offered, bounced, complained: sum('complained') };
  });
}

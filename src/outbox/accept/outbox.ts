import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { LIMITS } from '../../notification/limits.js';
import { CounterRepository } from '../../storage/counter.repository.js';
import { Database, StorageUnavailableError, type Transaction } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Notification } from '../../storage/records.js';
import { Ledger, type Entry } from '../ledger.js';
import { Refusal } from '../refusal.js';
import { Digests } from './digests.js';
import { entryOf } from './entry.js';
import { Planner, type Plan } from './planner.js';
import { fingerprint, type Submission } from './submission.js';

/** A login code must not be turned away because newsletters have filled the backlog. */
const HIGH_PRIORITY_HEADROOM = 1.1;
/** How long a batch may keep other requests waiting. */
const MAX_TURN_MS = 50;

type Stored = Notification | 'key-taken' | 'backlog-full';

/** The way in. Whatever it resolves with is on disk. */
@Injectable()
export class Outbox {
  private readonly store: (entry: Entry) => Promise<Stored>;
  private readonly gather: (plan: Plan & { submission: Submission }) => Promise<Stored>;
  private readonly findFirst: (key: {
    owner: string;
    key: string;
  }) => Promise<Notification | undefined>;

  constructor(
    database: Database,
    private readonly notifications: NotificationRepository,
    private readonly planner: Planner,
    private readonly ledger: Ledger,
    private readonly digests: Digests,
    private readonly counters: CounterRepository,
    private readonly settings: Settings,
  ) {
    this.store = database.batched((trx, entries) => this.storeAll(trx, entries));
    this.gather = database.batched((trx, plans) => this.gatherAll(trx, plans));
    this.findFirst = database.batched((trx, keys) => notifications.findByKeys(trx, keys));
  }

  async accept(submission: Submission): Promise<Notification> {
    return (await this.begin(submission)).accepted;
  }

  /** Accepts each on its own merits. Gives the notification, or what was thrown, in order. */
  async acceptAll(submissions: (Submission | Error)[]): Promise<(Notification | Error)[]> {
    const results: Promise<Notification | Error>[] = [];
    let unwrittenBytes = 0;
    let turnStart = performance.now();
    let planned = 0;
    /** Once set, it is the answer to all that follow. */
    let halt: Error | undefined;
    const asResult = (error: Error) => {
      if (error instanceof StorageUnavailableError) halt = error;
      return error;
    };

    for (const submission of submissions) {
      if (planned >= LIMITS.batchDeliveries) halt ??= batchTooLarge();
      if (submission instanceof Error || halt) {
        results.push(Promise.resolve(submission instanceof Error ? submission : (halt as Error)));
        continue;
      }
      const { accepted, bytes, deliveries } = await this.begin(submission);
      planned += deliveries;
      results.push(accepted.catch(asResult));
      // Templates can make a small batch large, so it is written in parts.
      if ((unwrittenBytes += bytes) > LIMITS.bodyBytes) {
        await Promise.all(results);
        unwrittenBytes = 0;
      }
      if (performance.now() - turnStart > MAX_TURN_MS) {
        await setImmediate();
        turnStart = performance.now();
      }
    }
    return Promise.all(results);
  }

  /** Resolves once the notification is planned and on its way to the next commit. */
  private async begin(submission: Submission) {
    try {
      const plan = await this.planner.plan(submission);
      const entry = entryOf(plan.notification, plan.content);
      const storing = submission.request.digest
        ? this.gather({ ...plan, submission })
        : this.store(entry);
      const accepted = storing.then((stored) =>
        typeof stored === 'string' ? this.replayOr(refusalFor(stored), submission) : stored,
      );
      return { accepted, bytes: entry.content.length, deliveries: plan.targets.length };
    } catch (error) {
      // A repeat gets its first answer even if it is no longer valid: expired by now, say.
      return { accepted: this.replayOr(error, submission), bytes: 0, deliveries: 0 };
    }
  }

  private async replayOr(error: unknown, submission: Submission): Promise<Notification> {
    const { owner, idempotencyKey, request } = submission;
    if (!idempotencyKey || error instanceof StorageUnavailableError) throw error;
    const first = await this.findFirst({ owner, key: idempotencyKey });
    if (!first) throw error;
    if (first.idempotency?.fingerprint === fingerprint(request)) return first;
    throw refusalFor('key-taken');
  }

  private async storeAll(trx: Transaction, entries: Entry[]): Promise<Stored[]> {
    let admitted = await this.fitting(trx, entries);
    if (admitted.size < entries.length) {
      // Repeats need no room, and must not take it from what is new.
      admitted = await this.fitting(trx, await this.withoutRepeats(trx, entries));
    }
    const stored = await this.ledger.add(trx, [...admitted]);
    return entries.map((entry) => {
      if (!admitted.has(entry)) return 'backlog-full';
      return stored.has(entry.notification.id) ? entry.notification : 'key-taken';
    });
  }

  private async gatherAll(trx: Transaction, plans: (Plan & { submission: Submission })[]) {
    const admitted = await this.fitting(trx, plans);
    const results: Stored[] = [];
    for (const plan of plans) {
      if (!admitted.has(plan)) results.push('backlog-full');
      else results.push((await this.digests.gather(trx, plan, plan.submission)) ?? 'key-taken');
    }
    return results;
  }

  /** Those, in order, for which the backlog has room. */
  private async fitting(trx: Transaction, items: { notification: Notification }[]) {
    const counts = await this.counters.backlog(trx);
    let size = counts.reduce((sum, { count }) => sum + count, 0);
    const fits = ({ priority, deliveries }: Notification) => {
      const limit = this.settings.backlogLimit * (priority === 'high' ? HIGH_PRIORITY_HEADROOM : 1);
      if (size >= limit) return false;
      size += deliveries.length;
      return true;
    };
    return new Set(items.filter(({ notification }) => fits(notification)));
  }

  private async withoutRepeats(trx: Transaction, entries: Entry[]): Promise<Entry[]> {
    const keys = entries.map(({ notification: { owner, idempotency } }) => ({
      owner,
      key: idempotency?.key ?? '',
    }));
    const firsts = await this.notifications.findByKeys(trx, keys);
    return entries.filter((_entry, index) => !firsts[index]);
  }
}

/** Stored users can turn a few bytes of request into a thousand deliveries each. */
function batchTooLarge(): Refusal {
  const message = `The batch has reached ${LIMITS.batchDeliveries} deliveries; send the rest in another`;
  return new Refusal('batch_too_large', message);
}

function refusalFor(reason: Exclude<Stored, Notification>): Refusal {
  return reason === 'backlog-full'
    ? new Refusal('backlog_full', 'Too many deliveries are waiting (BACKLOG_LIMIT); try later')
    : new Refusal(
        'idempotency_key_reused',
        'This idempotency key was used for a different request',
      );
}

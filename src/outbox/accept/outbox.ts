import { Injectable } from '@nestjs/common';
import { Database, StorageUnavailableError, type Transaction } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Notification } from '../../notification/records.js';
import { Ledger, type Entry } from '../ledger.js';
import { Refusal } from '../refusal.js';
import { BacklogLimit } from './backlog-limit.js';
import { Digests } from './digests.js';
import { entryOf } from './entry.js';
import { Planner, type Plan } from './planner.js';
import { fingerprint, type Submission } from './submission.js';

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
    notifications: NotificationRepository,
    private readonly planner: Planner,
    private readonly ledger: Ledger,
    private readonly digests: Digests,
    private readonly backlog: BacklogLimit,
  ) {
    this.store = database.batched((trx, entries) => this.storeAll(trx, entries));
    this.gather = database.batched((trx, plans) => this.gatherAll(trx, plans));
    this.findFirst = database.batched((trx, keys) => notifications.findByKeys(trx, keys));
  }

  async accept(submission: Submission): Promise<Notification> {
    return (await this.begin(submission)).accepted;
  }

  /** Resolves once the notification is planned and on its way to the next commit. */
  async begin(submission: Submission) {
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
    const admitted = await this.backlog.admit(trx, entries);
    const stored = await this.ledger.add(trx, [...admitted]);
    return entries.map((entry) => {
      if (!admitted.has(entry)) return 'backlog-full';
      return stored.has(entry.notification.id) ? entry.notification : 'key-taken';
    });
  }

  private async gatherAll(trx: Transaction, plans: (Plan & { submission: Submission })[]) {
    const admitted = await this.backlog.admit(trx, plans);
    const results: Stored[] = [];
    for (const plan of plans) {
      if (!admitted.has(plan)) results.push('backlog-full');
      else results.push((await this.digests.gather(trx, plan, plan.submission)) ?? 'key-taken');
    }
    return results;
  }
}

function refusalFor(reason: Exclude<Stored, Notification>): Refusal {
  return reason === 'backlog-full'
    ? new Refusal('backlog_full', 'Too many deliveries are waiting (BACKLOG_LIMIT); try later')
    : new Refusal(
        'idempotency_key_reused',
        'This idempotency key was used for a different request',
      );
}

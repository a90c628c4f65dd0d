import { Injectable } from '@nestjs/common';
import { keyReused, RequestRejectedError } from '../../notification/errors.js';
import type { Notification } from '../../notification/records.js';
import { Database, StorageUnavailableError } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Transaction } from '../../storage/transaction.js';
import { UserRepository } from '../../storage/user.repository.js';
import { BacklogLimit } from './backlog-limit.js';
import { Fingerprints } from './fingerprints.js';
import {
  NotificationInserter,
  pendingOf,
  type PendingNotification,
} from './notification-inserter.js';
import { Planner } from './planner.js';
import type { Submission } from './submission.js';

type NotStored = 'key-taken' | 'backlog-full' | 'user-erased';
type Stored = Notification | NotStored;

/** Accepts notifications: plans each request and stores it. A returned notification is on disk. */
@Injectable()
export class Outbox {
  private readonly store: (pending: PendingNotification) => Promise<Stored>;
  private readonly storeInDigest: (pending: PendingNotification) => Promise<Stored>;
  private readonly findByIdempotencyKey: (key: {
    owner: string;
    key: string;
  }) => Promise<Notification | undefined>;

  constructor(
    database: Database,
    notifications: NotificationRepository,
    private readonly planner: Planner,
    private readonly inserter: NotificationInserter,
    private readonly backlog: BacklogLimit,
    private readonly fingerprints: Fingerprints,
    private readonly users: UserRepository,
  ) {
    this.store = database.batched((trx, pending) => this.storeAll(trx, pending));
    // Joining digests is slow, so on PostgreSQL it has commits of its own.
    this.storeInDigest = database.batched((trx, pending) => this.storeAll(trx, pending));
    this.findByIdempotencyKey = database.batched((trx, keys) =>
      notifications.findByKeys(trx, keys),
    );
  }

  async accept(submission: Submission): Promise<Notification> {
    return (await this.begin(submission)).accepted;
  }

  /** Plans the request and queues it for the next commit, which `accepted` waits for. */
  async begin(submission: Submission) {
    try {
      const pending = pendingOf(await this.planner.plan(submission), submission);
      const storing = submission.request.digest ? this.storeInDigest(pending) : this.store(pending);
      const accepted = storing.then((stored): Notification | Promise<Notification> => {
        if (typeof stored !== 'string') return stored;
        // The user was erased meanwhile. Plan again, so that nothing from their profile is stored.
        if (stored === 'user-erased') return this.accept(submission);
        return this.replayOr(refusalFor(stored), submission);
      });
      return { accepted, bytes: pending.entry.content.length, deliveries: pending.targets.length };
    } catch (error) {
      // A repeated request gets its first answer even if it is no longer valid, as after
      // `expiresAt`.
      return { accepted: this.replayOr(error, submission), bytes: 0, deliveries: 0 };
    }
  }

  private async replayOr(error: unknown, submission: Submission): Promise<Notification> {
    const { owner, idempotencyKey } = submission;
    if (!idempotencyKey || error instanceof StorageUnavailableError) throw error;
    const first = await this.findByIdempotencyKey({ owner, key: idempotencyKey });
    if (!first) throw error;
    if (this.fingerprints.match(first.idempotency ?? {}, submission)) return first;
    throw keyReused();
  }

  private async storeAll(trx: Transaction, pending: PendingNotification[]): Promise<Stored[]> {
    const rejected = await this.rejected(trx, pending);
    const stored = await this.inserter.store(
      trx,
      pending.filter((each) => !rejected.has(each)),
    );
    return pending.map((each) => rejected.get(each) ?? stored.get(each) ?? 'key-taken');
  }

  /** The notifications that must not be stored, and why. */
  private async rejected(
    trx: Transaction,
    pending: PendingNotification[],
  ): Promise<Map<PendingNotification, NotStored>> {
    const profileIds = pending.flatMap(({ profileId }) => profileId ?? []);
    const present = await this.users.keepFromErasure(trx, profileIds);
    const admitted = await this.backlog.admit(trx, pending);
    const rejected = new Map<PendingNotification, NotStored>();
    for (const each of pending) {
      if (each.profileId && !present.has(each.profileId)) rejected.set(each, 'user-erased');
      else if (!admitted.has(each)) rejected.set(each, 'backlog-full');
    }
    return rejected;
  }
}

function refusalFor(reason: NotStored): RequestRejectedError {
  return reason === 'backlog-full'
    ? new RequestRejectedError(
        'backlog_full',
        'Too many deliveries are waiting (BACKLOG_LIMIT); try later',
      )
    : keyReused();
}

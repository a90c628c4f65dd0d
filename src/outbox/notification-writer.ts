import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import type { Attempt } from '../notification/notification.strategy.js';
import type { Content, Delivery, DeliveryStatus, Notification } from '../notification/records.js';
import { Database } from '../storage/database.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import type { Job } from '../storage/queue.js';
import type { Transaction } from '../storage/transaction.js';
import { jobsOf, queueNameOf } from './rules/jobs.js';
import { advance } from './rules/notification-rules.js';

export interface NewNotification {
  notification: Notification;
  /** The `Content` as JSON. A digest's member has at most its own item. */
  content?: string;
}

export interface Transition {
  notification: Notification;
  delivery: Delivery;
  /** The earlier status. Absent for a new delivery, and unchanged if only attempts were added. */
  from?: DeliveryStatus;
  newAttempts: Attempt[];
}

type Observer = (trx: Transaction, transitions: Transition[]) => Promise<void> | void;

type ChangeObserver = (trx: Transaction, changes: Map<Notification, Snapshot>) => Promise<void>;

/** A notification's state before a change. A new notification has no status. */
export interface Snapshot extends Partial<Pick<Notification, 'status' | 'finishedAt'>> {
  jobs: Job[];
  deliveries: { status: DeliveryStatus; attempts: number; queueName: string }[];
}

const NOTHING: Snapshot = { jobs: [], deliveries: [] };

/**
 * Makes every write to a notification. It compares the record before and after, and in the same
 * transaction updates the queue and tells the observers.
 */
@Injectable()
export class NotificationWriter {
  private readonly observers: Observer[] = [];
  private readonly changeObservers: ChangeObserver[] = [];

  constructor(
    private readonly database: Database,
    private readonly notifications: NotificationRepository,
    private readonly clock: Clock,
  ) {}

  observe(observer: Observer): void {
    this.observers.push(observer);
  }

  /** Observes each written notification with its earlier state, even one with no deliveries. */
  observeChanges(observer: ChangeObserver): void {
    this.changeObservers.push(observer);
  }

  /** Inserts notifications and returns their ids. One whose idempotency key is taken is skipped. */
  async add(trx: Transaction, entries: NewNotification[]): Promise<Set<string>> {
    const stored = await this.notifications.insert(trx, entries);
    const added = entries
      .map(({ notification }) => notification)
      .filter(({ id }) => stored.has(id));
    await this.syncJobsAndObservers(
      trx,
      new Map(added.map((notification) => [notification, NOTHING])),
    );
    return stored;
  }

  /** Locks the notifications of these ids that exist, lets `change` alter them, and saves them. */
  async update<Result>(
    trx: Transaction,
    ids: string[],
    change: (found: Map<string, Notification>, now: number) => Result | Promise<Result>,
  ): Promise<Result> {
    const locked = await this.notifications.lock(trx, ids);
    const found = locked.map(({ notification }) => notification);
    const before = new Map(found.map((notification) => [notification, snapshot(notification)]));

    const now = this.clock.now();
    const result = await change(new Map(found.map((each) => [each.id, each])), now);
    for (const notification of found) advance(notification, now);

    const erasable = found.filter(needsErasing);
    for (const notification of erasable) notification.contentBytes = 0;
    await this.notifications.eraseContents(
      trx,
      erasable.map(({ id }) => id),
    );
    await this.notifications.save(trx, locked);
    await this.syncJobsAndObservers(trx, before);
    for (const [notification, was] of before) {
      if (notification.digest) await this.copyStatusToMembers(trx, notification, was);
    }
    return result;
  }

  /** The members of a digest take its status. */
  private async copyStatusToMembers(trx: Transaction, digest: Notification, was: Snapshot) {
    const { status, finishedAt } = digest;
    if (status === was.status && finishedAt === was.finishedAt) return;
    await this.update(trx, digest.digest?.memberIds ?? [], (members) => {
      for (const member of members.values()) Object.assign(member, { status, finishedAt });
    });
  }

  private async syncJobsAndObservers(
    trx: Transaction,
    changes: Map<Notification, Snapshot>,
  ): Promise<void> {
    const added: Job[] = [];
    const removed: Job[] = [];
    const transitions: Transition[] = [];
    for (const [notification, before] of changes) {
      const jobs = jobsOf(notification);
      added.push(...without(jobs, before.jobs));
      removed.push(...without(before.jobs, jobs));
      notification.deliveries.forEach((delivery, position) => {
        const { status: from, attempts = 0 } = before.deliveries[position] ?? {};
        if (from === delivery.status && attempts === delivery.attempts.length) return;
        transitions.push({
          notification,
          delivery,
          from,
          newAttempts: delivery.attempts.slice(attempts),
        });
      });
    }
    await this.database.queue.remove(trx, removed);
    await this.database.queue.add(trx, added);
    if (transitions.length > 0) {
      for (const observer of this.observers) await observer(trx, transitions);
    }
    for (const observer of this.changeObservers) await observer(trx, changes);
  }
}

export function snapshot(notification: Notification): Snapshot {
  return {
    status: notification.status,
    finishedAt: notification.finishedAt,
    jobs: jobsOf(notification),
    deliveries: notification.deliveries.map((delivery) => ({
      status: delivery.status,
      attempts: delivery.attempts.length,
      queueName: queueNameOf(delivery),
    })),
  };
}

function needsErasing({ contentBytes, userErased, sensitive, finishedAt }: Notification): boolean {
  return contentBytes > 0 && Boolean(userErased || (sensitive && finishedAt !== undefined));
}

function without(jobs: Job[], others: Job[]): Job[] {
  if (jobs.length === 0 || others.length === 0) return jobs;
  const ids = new Set(others.map(({ id }) => id));
  return jobs.filter(({ id }) => !ids.has(id));
}

/** Serialises the content once, and notes its size for the dispatcher's memory budget. */
export function withContent(
  notification: Notification,
  content: Content,
): Required<NewNotification> {
  const json = JSON.stringify(content);
  notification.contentBytes = json.length;
  return { notification, content: json };
}

import { setMaxListeners } from 'node:events';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import type { Notification } from '../notification/records.js';
import { Database } from '../storage/database.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import { NotificationWriter } from './notification-writer.js';
import { isUnderWay } from './rules/status.js';

const POLL_INTERVAL_MS = 50;

/** Holds a request until its notification has ended, for `Prefer: wait`. */
@Injectable()
export class Waiter implements OnModuleDestroy, OnModuleInit {
  private readonly waiting = new Map<string, Set<(latest: Notification) => void>>();
  private readonly stopper = new AbortController();
  private polling = false;

  constructor(
    private readonly writer: NotificationWriter,
    private readonly notifications: NotificationRepository,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {
    setMaxListeners(0, this.stopper.signal);
  }

  onModuleInit(): void {
    this.writer.observe((trx, transitions) =>
      trx.afterCommit(() => transitions.forEach(({ notification }) => this.tell(notification))),
    );
  }

  /** Returns the notification's latest state when it ends, at the timeout, or at shutdown. */
  async untilEnded(accepted: Notification, timeoutMs: number): Promise<Notification> {
    if (!isUnderWay(accepted.status)) return accepted;
    let latest = accepted;
    const ended = new AbortController();
    const listener = (notification: Notification) => {
      if (ended.signal.aborted) return;
      latest = notification;
      if (!isUnderWay(latest.status)) ended.abort();
    };
    const stop = () => ended.abort();
    const listeners = this.waiting.get(accepted.id) ?? new Set();
    this.waiting.set(accepted.id, listeners.add(listener));
    this.stopper.signal.addEventListener('abort', stop);
    void this.poll();

    if (!this.stopper.signal.aborted) await this.clock.sleep(timeoutMs, ended.signal);
    this.stopper.signal.removeEventListener('abort', stop);
    listeners.delete(listener);
    if (listeners.size === 0) this.waiting.delete(accepted.id);
    return latest;
  }

  onModuleDestroy(): void {
    this.stopper.abort();
  }

  private tell(notification: Notification): void {
    this.waiting.get(notification.id)?.forEach((listener) => listener(notification));
  }

  /**
   * Polls for all waiting requests in one query, to see other replicas' work and digests' results.
   */
  private async poll(): Promise<void> {
    if (this.polling) return;
    this.polling = true;
    const intervalMs = this.database.shared ? POLL_INTERVAL_MS : POLL_INTERVAL_MS * 5;
    for (;;) {
      await this.clock.sleep(intervalMs, this.stopper.signal);
      if (this.waiting.size === 0 || this.stopper.signal.aborted) break;
      const found = await this.notifications.findAll([...this.waiting.keys()]).catch(() => []);
      for (const notification of found) this.tell(notification);
    }
    this.polling = false;
  }
}

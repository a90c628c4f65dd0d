import { setImmediate } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import { NotificationSearch } from '../../storage/notification-search.js';
import type { Transaction } from '../../storage/transaction.js';
import { NotificationWriter, type Transition } from '../notification-writer.js';
import { eraseUser } from '../rules/notification-rules.js';

const STEP = 200;

/** Deletes a user: cancels what is unsent, and has each feature clear what it holds of them. */
@Injectable()
export class UserErasure implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly search: NotificationSearch,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.writer.observe((trx, transitions) => this.eraseLateCopies(trx, transitions));
  }

  /** Returns whether anything was stored about the user. A second call finishes after a crash. */
  async erase(userId: string): Promise<boolean> {
    // Features can create notifications and notifications can add to features, so erasure ends only
    // when a whole round finds nothing.
    for (let known = false; ; known = true) {
      const inFeatures = await this.eraseFromFeatures(userId);
      const inHistory = await this.eraseFromHistory(userId);
      if (!inFeatures && !inHistory) return known;
      // SQLite is synchronous, so without this nothing else would run between the rounds.
      await setImmediate();
    }
  }

  private eraseFromFeatures(userId: string): Promise<boolean> {
    return this.database.write(async (trx) => {
      let found = false;
      for (const cleaner of this.cleanup.cleaners) {
        if (await cleaner.eraseUser?.(trx, userId)) found = true;
      }
      return found;
    });
  }

  private async eraseFromHistory(userId: string): Promise<boolean> {
    const ids = (await this.search.page({ userId, limit: STEP })).items.map(({ id }) => id);
    if (ids.length === 0) return false;
    await this.database.write((trx) =>
      // Under the notifications' lock, so that no other replica adds data about them meanwhile.
      this.writer.update(trx, ids, async (found, now) => {
        for (const cleaner of this.cleanup.cleaners) {
          await cleaner.eraseReferences?.(trx, ids);
          await cleaner.eraseSentContent?.(trx, ids);
        }
        for (const notification of found.values()) eraseUser(notification, now);
      }),
    );
    return true;
  }

  private async eraseLateCopies(trx: Transaction, transitions: Transition[]): Promise<void> {
    const ids = transitions
      .filter(({ notification, newAttempts }) => notification.userErased && newAttempts.length > 0)
      .map(({ notification }) => notification.id);
    if (ids.length === 0) return;
    for (const cleaner of this.cleanup.cleaners) await cleaner.eraseSentContent?.(trx, ids);
  }
}

import { Injectable } from '@nestjs/common';
import { Database } from '../storage/database.js';
import { NotificationSearch } from '../storage/notification-search.js';
import { SandboxRepository } from '../storage/sandbox.repository.js';
import { UserRepository } from '../storage/user.repository.js';
import { WebhookEventRepository } from '../storage/webhook-event.repository.js';
import { Ledger } from './ledger.js';
import { eraseUser } from './rules/notification-rules.js';

const STEP = 200;

/** Deletes a user: cancels what is unsent, and takes their details and content out of history. */
@Injectable()
export class UserErasure {
  constructor(
    private readonly database: Database,
    private readonly ledger: Ledger,
    private readonly users: UserRepository,
    private readonly search: NotificationSearch,
    private readonly sandbox: SandboxRepository,
    private readonly events: WebhookEventRepository,
  ) {}

  /** Resolves with whether anything was known of them. Run again, it finishes what a crash left. */
  async erase(userId: string): Promise<boolean> {
    let known = await this.database.write((trx) => this.users.remove(trx, userId));
    for (;;) {
      const ids = (await this.search.page({ userId, limit: STEP })).items.map(({ id }) => id);
      if (ids.length === 0) return known;
      known = true;
      await this.database.write(async (trx) => {
        await this.events.remove(
          trx,
          ids.map((id) => ({ notification_id: id })),
        );
        await this.sandbox.removeFor(trx, ids);
        await this.ledger.revise(trx, ids, (found, now) => {
          for (const notification of found.values()) eraseUser(notification, now);
        });
      });
      // On SQLite nothing above gives other work a turn.
      await new Promise(setImmediate);
    }
  }
}

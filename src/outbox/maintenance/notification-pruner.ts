import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Cleanup, type Cleaner, type Sweep } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import { firstIdAt } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import { tagsOf } from '../../storage/tags.js';
import type { Transaction } from '../../storage/transaction.js';

/** Removes notifications that finished before the cutoff, with their contents and tags. */
@Injectable()
export class NotificationPruner implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly notifications: NotificationRepository,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  prune({ cutoff, limit, inBatches }: Sweep): Promise<void> {
    let after = '';
    return inBatches(async (trx) => {
      const lastSeen = await this.pruneNext(trx, { cutoff, after, limit });
      after = lastSeen ?? '';
      return lastSeen !== undefined;
    });
  }

  /** Looks at the next few created before `cutoff`, and removes those that also finished before it. */
  private async pruneNext(
    trx: Transaction,
    { cutoff, after, limit }: { cutoff: number; after: string; limit: number },
  ): Promise<string | undefined> {
    const oldest = await trx.sql
      .selectFrom('notifications')
      .select('id')
      .where('id', '>', after)
      .where('id', '<', firstIdAt(cutoff))
      .orderBy('id')
      .limit(limit)
      .execute();
    const step = await this.notifications.firstThatFit(
      oldest.map(({ id }) => id),
      trx,
    );
    const seen = (await this.notifications.lock(trx, step)).map(({ notification }) => notification);
    const done = seen.filter(({ finishedAt }) => finishedAt !== undefined && finishedAt < cutoff);

    const ids = done.map(({ id }) => ({ id }));
    const tags = done.flatMap((old) => tagsOf(old).map((tag) => ({ tag, id: old.id })));
    await this.database.deleteAll(trx, 'notifications', ids);
    await this.database.deleteAll(trx, 'contents', ids);
    await this.database.deleteAll(trx, 'tags', tags);
    return step.at(-1);
  }
}

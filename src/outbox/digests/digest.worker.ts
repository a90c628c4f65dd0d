import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Notification } from '../../notification/records.js';
import { Database } from '../../storage/database.js';
import { newId, notificationIdOf } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Job } from '../../storage/queue.js';
import type { Transaction } from '../../storage/transaction.js';
import { Dispatcher } from '../dispatch/dispatcher.js';
import type { Capacity, Worker } from '../dispatch/worker.js';
import { NotificationWriter, withContent } from '../notification-writer.js';
import {
  isDigest,
  markRendered,
  overflowOf,
  readdressed,
  type Digest,
  type Rendering,
} from '../rules/digest-rules.js';
import { DIGEST_QUEUE } from '../rules/jobs.js';
import { DigestRenderer } from './digest-renderer.js';
import { Digests } from './digests.js';

const SEND_POLL_MS = 1000;

interface Rendered {
  job: Job;
  renderings: Rendering[];
}

/** Renders a digest when it is due, and moves its deliveries to their channels' queues. */
@Injectable()
export class DigestWorker implements Worker, OnModuleInit {
  /** Stores a rendering. Returns false if the members changed while it was being rendered. */
  private readonly store: (rendered: Rendered) => Promise<boolean>;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly notifications: NotificationRepository,
    private readonly renderer: DigestRenderer,
    private readonly digests: Digests,
  ) {
    this.store = database.batched(async (trx, all) => {
      // Locked in one call, so that the locks are taken in the same order as in every other commit.
      await notifications.lock(
        trx,
        all.map(({ job }) => notificationIdOf(job.subject)),
      );
      const stored = [];
      for (const rendered of all) stored.push(await this.storeOne(trx, rendered));
      return stored;
    });
  }

  onModuleInit(): void {
    this.dispatcher.register(DIGEST_QUEUE, this);
  }

  capacity(): Capacity {
    return { concurrency: 8 };
  }

  async run(job: Job): Promise<void> {
    for (let stored = false; !stored;) {
      const [digest] = await this.notifications.findAll([notificationIdOf(job.subject)]);
      const renderings = holds(digest, job) ? await this.renderer.render(digest) : [];
      stored = await this.store({ job, renderings });
    }
  }

  private storeOne(trx: Transaction, { job, renderings }: Rendered): Promise<boolean> {
    return this.writer.update(trx, [notificationIdOf(job.subject)], async (found, now) => {
      const [digest] = found.values();
      if (!holds(digest, job)) {
        await this.database.queue.remove(trx, [job]);
        return true;
      }
      if (digest.digest.leaving && digest.status === 'sending') {
        // How the leaving members end depends on the send in progress, which has their items.
        const delivery = digest.deliveries.find((each) => each.job?.id === job.id);
        if (delivery) delivery.job = { id: newId(now), runAt: now + SEND_POLL_MS };
        return true;
      }
      if (digest.digest.leaving) {
        await this.digests.dropLeaving(trx, digest, now);
        return false;
      }
      const [first, ...others] = renderings;
      if (!first) throw new Error(`The content of digest ${digest.id} is missing`);
      const memberIds = renderings.flatMap((rendering) => rendering.memberIds);
      if (!isDeepStrictEqual(memberIds, digest.digest.memberIds)) return false;

      for (const rendering of others) await this.addOverflow(trx, digest, rendering);
      await this.writer.update(trx, first.memberIds, (members) => this.takeItems(trx, members));
      markRendered(digest, first, now);
      await this.notifications.replaceContent(
        trx,
        digest.id,
        withContent(digest, first.content).content,
      );
      return true;
    });
  }

  private addOverflow(trx: Transaction, original: Digest, rendering: Rendering): Promise<void> {
    return this.writer.update(trx, rendering.memberIds, async (members, now) => {
      const overflow = overflowOf(original, members.get(rendering.memberIds[0] ?? ''), now);
      markRendered(overflow, rendering, now);
      const content = readdressed(rendering.content, original.id, overflow.id);
      await this.writer.add(trx, [withContent(overflow, content)]);
      const { id: digestId, status, finishedAt } = overflow;
      for (const member of members.values())
        Object.assign(member, { digestId, status, finishedAt });
      await this.takeItems(trx, members);
    });
  }

  /** Erases the members' items, which are now in the digest's own content. */
  private takeItems(trx: Transaction, members: Map<string, Notification>): Promise<void> {
    for (const member of members.values()) member.contentBytes = 0;
    return this.notifications.eraseContents(trx, [...members.keys()]);
  }
}

function holds(notification: Notification | undefined, job: Job): notification is Digest {
  return isDigest(notification) && notification.deliveries.some((each) => each.job?.id === job.id);
}

import { Injectable } from '@nestjs/common';
import { Database } from '../../storage/database.js';
import type { Job } from '../../storage/queue.js';
import { NotificationWriter } from '../notification-writer.js';
import type { Capacity, Worker } from './worker.js';

/** Rewrites notifications whose expiry or fallback time has come, which makes `advance` apply it. */
@Injectable()
export class TimerWorker implements Worker {
  readonly run: (job: Job) => Promise<void>;

  constructor(database: Database, writer: NotificationWriter) {
    this.run = database.batched(async (trx, jobs: Job[]) => {
      const ids = jobs.map(({ subject }) => subject);
      const stale = await writer.update(trx, ids, (found) =>
        jobs.filter((job) => {
          const notification = found.get(job.subject);
          if (notification?.timer?.id !== job.id) return true;
          notification.timer = undefined;
          return false;
        }),
      );
      await database.queue.remove(trx, stale);
      return [];
    });
  }

  capacity(): Capacity {
    return { concurrency: 200 };
  }
}

import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { Clock } from '../../notification/clock.js';
import type { Notification } from '../../notification/records.js';
import { Database } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import { NotificationWriter } from '../notification-writer.js';
import { isDatedAhead, redate } from '../rules/clock-rules.js';
import { jobsOf } from '../rules/jobs.js';
import { JobSweep, type WorkSource } from './job-sweep.js';

/** Lists notifications' jobs for `JobSweep`, and repairs times that a fast clock wrote. */
@Injectable()
export class UnfinishedNotifications implements WorkSource, OnModuleInit {
  private readonly logger = new Logger(JobSweep.name);

  constructor(
    private readonly sweep: JobSweep,
    private readonly database: Database,
    private readonly notifications: NotificationRepository,
    private readonly writer: NotificationWriter,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.sweep.register('notifications', this);
  }

  async jobsAfter(after: string, limit: number) {
    const { found, cursor } = await this.notifications.unfinishedAfter(after, limit);
    await this.redateAmong(found);
    return { jobs: found.flatMap(jobsOf), cursor };
  }

  private async redateAmong(notifications: Notification[]): Promise<void> {
    const ids = notifications
      .filter(({ deliveries }) => deliveries.some((each) => isDatedAhead(each, this.clock.now())))
      .map(({ id }) => id);
    if (ids.length === 0) return;
    await this.database.write((trx) =>
      this.writer.update(trx, ids, (found, now) => {
        for (const { deliveries } of found.values())
          deliveries.forEach((each) => redate(each, now));
      }),
    );
    this.logger.warn(`A clock was fast; ${ids.length} waiting notifications now go by this one`);
  }
}

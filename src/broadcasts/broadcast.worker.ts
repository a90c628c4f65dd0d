import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Dispatcher } from '../outbox/dispatch/dispatcher.js';
import type { Capacity, JobRun, Worker } from '../outbox/dispatch/worker.js';
import { JobSweep } from '../outbox/maintenance/job-sweep.js';
import { Database } from '../storage/database.js';
import type { Job } from '../storage/queue.js';
import { BROADCAST_QUEUE, jobsOf } from './broadcast-writer.js';
import { BroadcastRepository } from './broadcast.repository.js';
import { Cancellation } from './cancellation.js';
import { FanOut } from './fan-out.js';

const CONCURRENCY = 4;

/** Takes each broadcast's next step, on whichever replica gets its job. */
@Injectable()
export class BroadcastWorker implements Worker, OnModuleInit {
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly sweep: JobSweep,
    private readonly broadcasts: BroadcastRepository,
    private readonly fanOut: FanOut,
    private readonly cancellation: Cancellation,
    private readonly database: Database,
  ) {}

  onModuleInit(): void {
    this.dispatcher.register(BROADCAST_QUEUE, this);
    this.sweep.register('broadcasts', {
      jobsAfter: async (cursor, limit) => {
        const working = await this.broadcasts.working(cursor, limit);
        return { jobs: working.flatMap(jobsOf), cursor: working.at(-1)?.id };
      },
    });
  }

  capacity(): Capacity {
    return { concurrency: CONCURRENCY };
  }

  async run(job: Job, { stopping }: JobRun): Promise<void> {
    const broadcast = await this.broadcasts.find(job.subject);
    if (broadcast?.job?.id !== job.id) {
      await this.database.write((trx) => this.database.queue.remove(trx, [job]));
    } else if (broadcast.canceled) {
      await this.cancellation.finish(broadcast.id, stopping);
    } else {
      await this.fanOut.step(broadcast);
    }
  }
}

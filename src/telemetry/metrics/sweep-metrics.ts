import { Injectable } from '@nestjs/common';
import { Counter, Registry } from 'prom-client';
import { JobSweep } from '../../outbox/maintenance/job-sweep.js';

/** Exports how many lost jobs `JobSweep` has put back in the queue. */
@Injectable()
export class SweepMetrics {
  constructor(registry: Registry, sweep: JobSweep) {
    new Counter({
      name: 'notify_jobs_restored_total',
      help: 'Jobs that were missing from the queue, and that this process put back',
      labelNames: ['kind'],
      registers: [registry],
      collect() {
        this.reset();
        for (const [kind, count] of sweep.restored) this.inc({ kind }, count);
      },
    });
  }
}

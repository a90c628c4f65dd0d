import { Injectable, Logger } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { Cleanup, type Sweep } from '../../storage/cleanup.js';
import { Database } from '../../storage/database.js';
import type { Transaction } from '../../storage/transaction.js';
import { BackgroundWork } from './background-work.js';

const DAY_MS = 86_400_000;
const SWEEP_INTERVAL_MS = 10 * 60_000;
const STEP = 200;
const PAUSE_BETWEEN_STEPS_MS = 10;

/** Has each feature delete its expired data, in steps too small to hold up a request. */
@Injectable()
export class Retention extends BackgroundWork {
  private readonly logger = new Logger(Retention.name);

  constructor(
    private readonly database: Database,
    private readonly cleanup: Cleanup,
    settings: Settings,
    private readonly clock: Clock,
  ) {
    super(settings);
  }

  protected async run(): Promise<void> {
    while (!this.stopping.aborted) {
      const nextAt = this.clock.now() + SWEEP_INTERVAL_MS;
      await this.sweep();
      await this.clock.sleep(nextAt - this.clock.now(), this.stopping);
    }
  }

  private async sweep(): Promise<void> {
    const now = this.clock.now();
    const cutoff = now - this.settings.retentionDays * DAY_MS;
    const sweep: Sweep = { now, cutoff, limit: STEP, inBatches: (step) => this.inBatches(step) };
    for (const cleaner of this.cleanup.cleaners) {
      if (this.stopping.aborted) return;
      await cleaner
        .prune?.(sweep)
        .catch(({ message }: Error) => this.logger.warn(`Not pruned: ${message}`));
    }
  }

  private async inBatches(step: (trx: Transaction) => Promise<boolean>): Promise<void> {
    while (!this.stopping.aborted && (await this.database.write(step)))
      await this.clock.sleep(PAUSE_BETWEEN_STEPS_MS, this.stopping);
  }
}

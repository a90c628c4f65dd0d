import { setImmediate as nextTurn } from 'node:timers/promises';
import { Logger } from '@nestjs/common';

const REPORT_INTERVAL_MS = 5000;

/** Called by a row-by-row migration after each batch. */
export type Progress = (done: number, total: number) => Promise<void>;

/** Logs migration progress, since an upgrade can delay startup by minutes. */
export class MigrationLog {
  private readonly logger = new Logger('Migration');
  private readonly startedAt = performance.now();

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {
    this.logger.log(`Upgrading the store from format ${from} to ${to}. Stopping loses nothing`);
  }

  async step(format: number, migrate: (progress: Progress) => Promise<void>): Promise<void> {
    let rows: { done: number; total: number } | undefined;
    const report = () => {
      const share = rows ? `: ${rows.done} of ${rows.total} rows` : '';
      this.logger.log(`Upgrading to format ${format} of ${this.to}${share}`, { format, ...rows });
    };
    // SQLite blocks this thread, so yield to the event loop to let timers and logging run.
    const progress: Progress = async (done, total) => {
      const first = !rows;
      rows = { done, total };
      if (first && done < total) report();
      await nextTurn();
    };
    report();
    const timer = setInterval(report, REPORT_INTERVAL_MS);
    try {
      await nextTurn();
      await migrate(progress);
    } finally {
      clearInterval(timer);
    }
  }

  end(): void {
    const seconds = ((performance.now() - this.startedAt) / 1000).toFixed(1);
    this.logger.log(`Upgraded the store from format ${this.from} to ${this.to} in ${seconds} s`);
  }
}

import type { Clock } from '../../notification/clock.js';
import type { Job } from '../queue.js';

const BATCHES_AT_ONCE = 4;
/** A lane that comes back for a full batch this soon will use up the next few at once. */
const BUSY_MS = 50;
const SMALLEST_BATCH = 8;
/** Also the longest that a more urgent job waits behind those that were read. */
const KEEP_MS = 250;

interface Source {
  fetch(limit: number): Promise<Job[]>;
  giveBack(jobs: Job[]): Promise<void>;
}

/** A fetch is a transaction, so a busy lane makes one for several batches. */
export class ReadAhead {
  private jobs: Job[] = [];
  private busyUntil = 0;
  private cancelReturn?: () => void;

  constructor(
    private readonly source: Source,
    private readonly clock: Clock,
  ) {}

  async take(limit: number): Promise<Job[]> {
    if (this.jobs.length < limit) {
      const busy = limit >= SMALLEST_BATCH && this.clock.now() < this.busyUntil;
      this.keep(await this.source.fetch(busy ? limit * BATCHES_AT_ONCE : limit - this.jobs.length));
    }
    const taken = this.jobs.splice(0, limit);
    if (this.jobs.length === 0) this.cancelReturn?.();
    this.busyUntil = taken.length === limit ? this.clock.now() + BUSY_MS : 0;
    return taken;
  }

  /** Leaves what it holds to any replica. If that fails, their leases run out. */
  async release(): Promise<void> {
    this.cancelReturn?.();
    const jobs = this.jobs.splice(0);
    if (jobs.length > 0) await this.source.giveBack(jobs).catch(() => {});
  }

  private keep(jobs: Job[]): void {
    if (jobs.length === 0) return;
    this.jobs.push(...jobs);
    this.cancelReturn?.();
    this.cancelReturn = this.clock.after(KEEP_MS, () => void this.release());
  }
}

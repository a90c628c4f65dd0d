import {
  Injectable,
  Logger,
  type BeforeApplicationShutdown,
  type OnApplicationBootstrap,
} from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock } from '../notification/clock.js';
import { CounterRepository } from '../storage/counter.repository.js';
import { Database } from '../storage/database.js';
import { DigestRepository } from '../storage/digest.repository.js';
import { NotificationRepository } from '../storage/notification.repository.js';
import { SandboxRepository } from '../storage/sandbox.repository.js';

const DAY_MS = 86_400_000;
const SWEEP_INTERVAL_MS = 10 * 60_000;
const STEP = 200;
const PAUSE_BETWEEN_STEPS_MS = 10;

/** Removes what finished over RETENTION_DAYS ago, in steps too small to hold up a request. */
@Injectable()
export class Retention implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly logger = new Logger(Retention.name);
  private readonly stopper = new AbortController();
  private sweeping?: Promise<void>;

  constructor(
    private readonly database: Database,
    private readonly notifications: NotificationRepository,
    private readonly counters: CounterRepository,
    private readonly digests: DigestRepository,
    private readonly sandbox: SandboxRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  onApplicationBootstrap(): void {
    if (this.settings.role !== 'api') this.sweeping = this.keepSweeping();
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopper.abort();
    await this.sweeping;
  }

  private async keepSweeping(): Promise<void> {
    const { signal } = this.stopper;
    while (!signal.aborted) {
      const nextAt = this.clock.now() + SWEEP_INTERVAL_MS;
      await this.sweep().catch(({ message }: Error) => this.logger.warn(`Not pruned: ${message}`));
      await this.clock.sleep(nextAt - this.clock.now(), signal);
    }
  }

  private async sweep(): Promise<void> {
    const now = this.clock.now();
    const cutoff = now - this.settings.retentionDays * DAY_MS;
    let after = '';
    await this.inSteps(async () => {
      const step = { cutoff, after, limit: STEP };
      const { lastSeen } = await this.database.write((trx) => this.notifications.prune(trx, step));
      after = lastSeen ?? '';
      return lastSeen !== undefined;
    });
    await this.inSteps(
      async () => (await this.database.write((trx) => this.digests.prune(trx, now, STEP))) > 0,
    );
    await this.database.write(async (trx) => {
      await this.counters.pruneOutcomes(trx, cutoff);
      await this.sandbox.removeBefore(trx, cutoff);
    });
  }

  private async inSteps(step: () => Promise<boolean>): Promise<void> {
    const { signal } = this.stopper;
    while (!signal.aborted && (await step()))
      await this.clock.sleep(PAUSE_BETWEEN_STEPS_MS, signal);
  }
}

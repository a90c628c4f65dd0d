import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import type { Settings } from '../../config/settings.js';

/** A loop that runs in every process that sends, and that shutdown waits for. */
export abstract class BackgroundWork implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly stopper = new AbortController();
  protected readonly stopping: AbortSignal = this.stopper.signal;
  private running?: Promise<unknown>;

  constructor(protected readonly settings: Settings) {}

  /** Must end soon after `stopping` aborts, and never throw. */
  protected abstract run(): Promise<unknown>;

  onApplicationBootstrap(): void {
    if (this.settings.role !== 'api') this.running = this.run();
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopper.abort();
    await this.running;
  }
}

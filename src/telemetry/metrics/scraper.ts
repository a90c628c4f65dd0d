import { Injectable } from '@nestjs/common';
import { Gauge, Registry } from 'prom-client';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { Statistics, type Backlog } from '../../outbox/statistics.js';
import { Database } from '../../storage/database.js';
import { WebhookMetrics } from './webhook-metrics.js';

/** Well inside the ten seconds that Prometheus gives a scrape. */
const DATABASE_WAIT_MS = 3000;
const BREAKER_STATES = ['closed', 'open', 'half-open'];

/**
 * Answers a Prometheus scrape, after refreshing the gauges for the queue, database and breakers.
 */
@Injectable()
export class Scraper {
  private readonly databaseUp;
  private readonly depth;
  private readonly oldestDue;
  private readonly breaker;

  constructor(
    private readonly registry: Registry,
    private readonly statistics: Statistics,
    private readonly webhooks: WebhookMetrics,
    private readonly database: Database,
    private readonly strategies: StrategyRegistry,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    const gauge = (name: string, help: string, ...labelNames: string[]) =>
      new Gauge({ name, help, labelNames, registers: [registry] });

    this.databaseUp = gauge('notify_database_up', 'Whether the database was usable at this scrape');
    this.depth = gauge(
      'notify_queue_depth',
      'Unfinished deliveries of all replicas; queued is due, in flight or waiting for a retry',
      'method',
      'state',
    );
    this.oldestDue = gauge(
      'notify_queue_oldest_due_seconds',
      'How long the longest-waiting delivery has been due',
      'method',
    );
    this.breaker = gauge(
      'notify_breaker_state',
      "1 for the state of a provider's circuit breaker in this process",
      'method',
      'provider',
      'state',
    );
    gauge('notify_backlog_limit', 'The depth at which requests are refused').set(
      settings.backlogLimit,
    );
  }

  async scrape(): Promise<string> {
    const backlog = await this.readBacklog();
    this.databaseUp.set(backlog ? 1 : 0);
    // In an outage the queue's series are left out, as a stale or zero depth would mislead.
    this.depth.reset();
    this.oldestDue.reset();
    if (backlog) this.setQueueGauges(backlog);
    // A process that never sends would only ever say `closed`.
    if (this.settings.role !== 'api') this.showBreakers();
    return this.registry.metrics();
  }

  private readBacklog(): Promise<Backlog[] | undefined> {
    return new Promise((resolve) => {
      const giveUp = () => resolve(undefined);
      const cancelTimer = this.clock.after(DATABASE_WAIT_MS, giveUp);
      void this.database
        .ping()
        .then(() => this.webhooks.refresh())
        .then(() => this.statistics.backlog())
        .then(resolve, giveUp)
        .finally(cancelTimer);
    });
  }

  private setQueueGauges(backlog: Backlog[]): void {
    const empty = { queued: 0, scheduled: 0, oldestDueSeconds: 0 };
    const unused = [...this.strategies.all.keys()].map((method) => ({ method, ...empty }));
    for (const { method, queued, scheduled, oldestDueSeconds } of [...unused, ...backlog]) {
      this.depth.set({ method, state: 'queued' }, queued);
      this.depth.set({ method, state: 'scheduled' }, scheduled);
      this.oldestDue.set({ method }, oldestDueSeconds);
    }
  }

  private showBreakers(): void {
    this.breaker.reset();
    for (const [method, strategy] of this.strategies.all) {
      for (const { name: provider, state: current } of strategy.providers?.() ?? []) {
        for (const state of BREAKER_STATES) {
          this.breaker.set({ method, provider, state }, Number(state === current));
        }
      }
    }
  }
}

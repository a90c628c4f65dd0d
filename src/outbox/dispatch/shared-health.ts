import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { ProviderHealth } from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { Database } from '../../storage/database.js';
import { SettingRepository } from '../../storage/setting.repository.js';
import { NotificationWriter } from '../notification-writer.js';

/** Circuit breakers live in the workers, which store their state here for API replicas to show. */
@Injectable()
export class SharedHealth implements OnModuleInit {
  private readonly published = new Map<string, string>();

  constructor(
    private readonly writer: NotificationWriter,
    private readonly database: Database,
    private readonly strategies: StrategyRegistry,
    private readonly stored: SettingRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    if (!this.database.shared) return;
    this.writer.observe((trx, transitions) => {
      const attempted = transitions.filter(({ newAttempts }) => newAttempts.length > 0);
      const methods = new Set(attempted.map(({ delivery }) => delivery.method));
      trx.afterCommit(() =>
        methods.forEach((method) =>
          this.publish(method, this.strategies.all.get(method)?.providers?.()),
        ),
      );
    });
  }

  /** Returns undefined for a strategy that does not report on its providers. */
  async healthOf(method: string): Promise<ProviderHealth[] | undefined> {
    const own = this.strategies.named(method).providers?.();
    return own && this.latest(method, own);
  }

  /** The health that workers last stored, in a process with `ROLE=api`. Elsewhere, `own`. */
  async latest(subject: string, own: ProviderHealth[]): Promise<ProviderHealth[]> {
    if (this.settings.role !== 'api') return own;
    const json = (await this.stored.get(`provider-health:${subject}`)) ?? '[]';
    const stored = JSON.parse(json) as ProviderHealth[];
    return own.map((provider) => {
      const latest = stored.find(
        ({ name, route }) => name === provider.name && route === provider.route,
      );
      const hasCooledDown = latest?.retryAt !== undefined && latest.retryAt <= this.clock.now();
      return hasCooledDown
        ? { ...latest, state: 'half-open', retryAt: undefined }
        : (latest ?? provider);
    });
  }

  publish(subject: string, health: ProviderHealth[] = []): void {
    if (!this.database.shared) return;
    const json = JSON.stringify(health);
    if (json === this.published.get(subject)) return;
    this.published.set(subject, json);
    this.stored.set(`provider-health:${subject}`, json).catch(() => this.published.delete(subject));
  }
}

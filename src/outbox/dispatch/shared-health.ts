import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import type { ProviderHealth } from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { Database } from '../../storage/database.js';
import { SettingRepository } from '../../storage/setting.repository.js';
import { NotificationWriter } from '../notification-writer.js';

/** Breakers live where the sending happens, so workers post theirs for API replicas to show. */
@Injectable()
export class SharedHealth implements OnModuleInit {
  private readonly posted = new Map<string, string>();

  constructor(
    private readonly writer: NotificationWriter,
    private readonly database: Database,
    private readonly strategies: StrategyRegistry,
    private readonly stored: SettingRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    if (!database.shared) return;
  }

  onModuleInit(): void {
    this.writer.observe((trx, transitions) => {
      const attempted = transitions.filter(({ newAttempts }) => newAttempts.length > 0);
      const methods = new Set(attempted.map(({ delivery }) => delivery.method));
      trx.afterCommit(() =>
        methods.forEach((method) =>
          this.post(method, this.strategies.all.get(method)?.providers?.()),
        ),
      );
    });
  }

  /** Gives nothing for a strategy that does not report on its providers. */
  async healthOf(method: string): Promise<ProviderHealth[] | undefined> {
    const own = this.strategies.named(method).providers?.();
    return own && this.latest(method, own);
  }

  /** What was last posted about this subject, where this process sends nothing and so cannot know. */
  async latest(subject: string, own: ProviderHealth[]): Promise<ProviderHealth[]> {
    if (this.settings.role !== 'api') return own;
    const json = (await this.stored.get(`provider-health:${subject}`)) ?? '[]';
    const posted = JSON.parse(json) as ProviderHealth[];
    return own.map((provider) => {
      const latest = posted.find(
        ({ name, route }) => name === provider.name && route === provider.route,
      );
      const rested = latest?.retryAt !== undefined && latest.retryAt <= this.clock.now();
      return rested ? { ...latest, state: 'half-open', retryAt: undefined } : (latest ?? provider);
    });
  }

  post(subject: string, health: ProviderHealth[] = []): void {
    if (!this.database.shared) return;
    const json = JSON.stringify(health);
    if (json === this.posted.get(subject)) return;
    this.posted.set(subject, json);
    this.stored.set(`provider-health:${subject}`, json).catch(() => this.posted.delete(subject));
  }
}

import { Injectable } from '@nestjs/common';
import { BACKUP_RATE_WAIT_MS } from '../../config/deadlines.js';
import { Settings } from '../../config/settings.js';
import type { ProviderHealth } from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import type { QueueKey } from '../rules/jobs.js';
import { sendsInTransaction } from './direct-sends.js';
import { SendRateRepository } from './send-rate.repository.js';
import type { Capacity, Reservation } from './worker.js';

/** Send slots are reserved only this far ahead, so that an urgent message soon gets one. */
const BOOK_AHEAD_SECONDS = 0.25;
/** Direct sends wait for no provider, so this only limits how many share a commit. */
const DIRECT: Capacity = { concurrency: 200 };

/** Decides how fast a channel sends, from its concurrency and its providers' health and rates. */
@Injectable()
export class ProviderRateLimiter {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly rates: SendRateRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  capacity(channel: QueueKey): Capacity {
    if (sendsInTransaction(this.strategies.all.get(channel.method))) return DIRECT;
    const providers = this.providersOf(channel);
    const leading = leadingOf(providers);
    if (providers.length > 0 && !leading) {
      return { concurrency: 0, resumeAt: Math.min(...providers.map(({ retryAt = 0 }) => retryAt)) };
    }
    // One send probes the provider, so that the rest of the backlog uses up no attempts.
    if (leading?.state === 'half-open') return { concurrency: 1 };

    const { concurrency, rates } = this.settings.delivery;
    const rate = leading && rates[leading.name];
    return {
      concurrency: Object.hasOwn(concurrency, channel.method)
        ? Number(concurrency[channel.method])
        : concurrency['*'],
      batchSize: rate && Math.ceil(rate * BOOK_AHEAD_SECONDS),
    };
  }

  /** Whether every provider of the channel has an open circuit, or is being probed. */
  isDown(channel: QueueKey): boolean {
    const providers = this.providersOf(channel);
    return providers.length > 0 && providers.every(({ state }) => state !== 'closed');
  }

  /** Reserves send slots at the provider that these sends will most likely use. */
  async reserve(channel: QueueKey, sends: number): Promise<Reservation | undefined> {
    const provider = leadingOf(this.providersOf(channel))?.name;
    const rate = provider && this.settings.delivery.rates[provider];
    if (!provider || !rate) return undefined;
    const intervalMs = 1000 / rate;
    const now = this.clock.now();
    const startAt = await this.rates.reserve(provider, { now, durationMs: sends * intervalMs });
    return { provider, intervalMs, startAt: startAt ?? now };
  }

  /** Waits for a send slot at a provider with no reservation. Returns false if none comes soon. */
  async admit(provider: string): Promise<boolean> {
    const rate = this.settings.delivery.rates[provider];
    if (!rate) return true;
    const now = this.clock.now();
    const turn = { now, durationMs: 1000 / rate, latestStart: now + BACKUP_RATE_WAIT_MS };
    const startAt = await this.rates.reserve(provider, turn).catch(() => undefined);
    if (startAt === undefined) return false;
    await this.clock.sleep(startAt - this.clock.now());
    return true;
  }

  providersOf({ method, route }: QueueKey): ProviderHealth[] {
    const providers = this.strategies.all.get(method)?.providers?.() ?? [];
    return providers.filter((provider) => provider.route === route);
  }
}

function leadingOf(providers: ProviderHealth[]): ProviderHealth | undefined {
  return (
    providers.find(({ state }) => state === 'closed') ??
    providers.find(({ state }) => state === 'half-open')
  );
}

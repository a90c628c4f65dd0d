import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import type { ChannelSnapshot } from '../notification/broadcast-record.js';
import { SendError } from '../notification/errors.js';
import type { Delivery } from '../notification/records.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { channelOf, queueNameOf, type QueueKey } from './rules/jobs.js';

const SANDBOX = 'sandbox';

/** Stops the sandbox from reporting real work as sent after a provider's settings were lost. */
@Injectable()
export class SandboxGuard {
  /** By queue name, whether a real provider serves the channel, and not the sandbox. */
  private readonly channels = new Map<string, boolean>();

  constructor(
    strategies: StrategyRegistry,
    private readonly settings: Settings,
  ) {
    for (const [method, strategy] of strategies.all) {
      for (const { name, route } of strategy.providers?.() ?? []) {
        const queueName = queueNameOf({ method, route });
        this.channels.set(queueName, name !== SANDBOX && this.channels.get(queueName) !== false);
      }
    }
  }

  /** Which of these methods' channels have a real provider, for work that is planned later. */
  snapshot(methods: string[]): ChannelSnapshot {
    const isWanted = (queueName: string) => methods.includes(channelOf(queueName)?.method ?? '');
    return Object.fromEntries([...this.channels].filter(([queueName]) => isWanted(queueName)));
  }

  /** Whether new work is meant for a real provider, now or when it was `accepted`. */
  isLive(channel: QueueKey, accepted?: ChannelSnapshot): boolean {
    return (
      !this.catches(channel) || (accepted !== undefined && accepted[queueNameOf(channel)] !== false)
    );
  }

  /** Whether the method has lost a real provider since the work was `accepted`. */
  hasLost(method: string, accepted: ChannelSnapshot = {}): boolean {
    return Object.entries(accepted).some(
      ([queueName, wasLive]) =>
        wasLive && channelOf(queueName)?.method === method && !this.channels.get(queueName),
    );
  }

  /** Throws if a delivery for a real provider would now go to the sandbox, unless SANDBOX is true. */
  check(delivery: Delivery): void {
    if (this.settings.channels.sandbox || !this.catches(delivery) || !wasLive(delivery)) return;
    const message = `It was accepted for a real provider, and ${delivery.method} now has none; restore its settings, or set SANDBOX=true`;
    throw new SendError('misconfigured', 'channel_not_configured', message);
  }

  private catches(channel: QueueKey): boolean {
    return this.channels.get(queueNameOf(channel)) === false;
  }
}

/** Format 1 did not record `live`, so for its deliveries only an earlier attempt can tell. */
function wasLive({ live, attempts }: Delivery): boolean {
  return live ?? attempts.some(({ provider }) => provider !== null && provider !== SANDBOX);
}

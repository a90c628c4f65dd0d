import { failoverChainOf } from '../channels/accounts.js';
import { allVendors, FAILOVER_CHANNELS } from '../channels/channels.js';
import type { Settings } from './settings.js';

/** How long a delivery waits for a backup provider's send rate before it skips that provider. */
export const BACKUP_RATE_WAIT_MS = 1000;
const SLACK_MS = 500;
const RECORDING_MS = 5000;

/** How long a strategy may take over one delivery: a full attempt at each of its providers. */
export function sendDeadlineMs({ delivery }: Settings, providers: number): number {
  if (providers === 0) return delivery.sendTimeoutMs;
  return providers * (delivery.sendTimeoutMs + SLACK_MS) + (providers - 1) * BACKUP_RATE_WAIT_MS;
}

/** How long a replica may hold a delivery before the others presume it dead. */
export function leaseMs(settings: Settings): number {
  const { channels } = settings;
  const chains = FAILOVER_CHANNELS.map((channel) =>
    failoverChainOf(allVendors(channels, [channel]), channels),
  );
  return (
    sendDeadlineMs(settings, Math.max(1, ...chains.map(({ length }) => length))) + RECORDING_MS
  );
}

import type { Clock } from '../notification/clock.js';
import type { AnyVendor } from './vendor.js';

export interface SandboxMessage {
  method: string;
  to: string;
  deliveryId: string | null;
  /** `null` for a sensitive notification. */
  content: Record<string, unknown> | null;
  segments?: number;
  encoding?: string;
}

/** The options that all channels share. Each channel's own are beside them, under its name. */
export interface ChannelOptions {
  /** Vendors of your own. The options of each go under its name in `email` or `sms`. */
  vendors?: AnyVendor[];
  /**
   * `true` catches everything and `false` nothing. Unset, a channel with no provider is caught,
   * except with `NODE_ENV=production`, where it is refused.
   */
  sandbox?: boolean;
  onSandboxMessage?: (message: SandboxMessage) => Promise<void> | void;
  /** Where providers can reach `/receipts/…`. Without it, no receipts are asked for. */
  publicUrl?: string;
  /** The deadline of one attempt at one provider. */
  sendTimeoutMs?: number;
  /** How long a failing provider's circuit stays open at first. */
  breakerCooldownMs?: number;
  clock?: Clock;
}

export const DEFAULT_SEND_TIMEOUT_MS = 30_000;

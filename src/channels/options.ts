import type { Clock } from '../notification/clock.js';
import type { Brand } from './brand.js';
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
  /** Custom vendors. Each one's options go under its name in `email` or `sms`. */
  vendors?: AnyVendor[];
  /**
   * `true` sends every message to the sandbox and `false` none. If unset, a channel with no
   * provider uses the sandbox, except with `NODE_ENV=production`, where its messages are rejected.
   */
  sandbox?: boolean;
  onSandboxMessage?: (message: SandboxMessage) => Promise<void> | void;
  /** The look of mail that is written in Markdown. */
  brand?: Partial<Brand>;
  /** The words of that mail's unsubscribe link, by language tag. */
  unsubscribeLabels?: Record<string, string>;
  /** Where providers can reach `/receipts/…`. Without it, no receipts are asked for. */
  publicUrl?: string;
  /** The deadline of one attempt at one provider. */
  sendTimeoutMs?: number;
  /** How long a failing provider's circuit stays open at first. */
  breakerCooldownMs?: number;
  clock?: Clock;
}

export const DEFAULT_SEND_TIMEOUT_MS = 30_000;

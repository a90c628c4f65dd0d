import type { FailureKind, Reason } from './errors.js';
import type { Message } from './message.js';
import type { User } from './user.js';

/** One way to reach a person. Resolving means sent; throw a `SendError` to say why not. */
export interface NotificationStrategy {
  send(user: User, message: Message, options?: SendOptions): Promise<SendResult | void>;
}

export type StrategyFunction = NotificationStrategy['send'];

export type Priority = 'high' | 'normal' | 'low';

/** What the service knows about a send. A strategy is free to ignore all of it. */
export interface SendOptions {
  /** The delivery's id. It is the same on every retry, so it can serve as an idempotency key. */
  deliveryId?: string;
  /** How often a provider accepted this delivery before and later reported a failure. */
  resends?: number;
  signal?: AbortSignal;
  priority?: Priority;
  expiresAt?: Date;
  sensitive?: boolean;
  category?: string;
  unsubscribeUrl?: string;
  /** The provider that failed last time, which is moved to the end of the failover chain. */
  tryLast?: string;
  /** Asked before each provider is tried; `false` skips it. */
  admit?: (provider: string) => Promise<boolean>;
  /** Called after each attempt at a provider. */
  onAttempt?: (attempt: Attempt) => void;
}

export interface SendResult {
  provider?: string;
  providerMessageId?: string;
  /** The provider will report later whether it arrived. */
  awaitsReceipt?: boolean;
  /** A bounce may be reported later, even after it was reported as delivered. */
  mayBounce?: boolean;
  /** Set if the message was sent, but not in full, as when a `cc` was refused. */
  warning?: Reason;
}

export interface Attempt {
  provider: string | null;
  /** Epoch milliseconds. */
  startedAt: number;
  durationMs: number | null;
  outcome: 'sent' | FailureKind;
  error: Reason | null;
}

// What a strategy may offer beyond `send`. The service uses each one when it is there.
import type { FailureKind, Reason } from './errors.js';
import type { Message } from './message.js';
import type { NotificationStrategy } from './notification.strategy.js';
import type { User } from './user.js';

export interface Recipient {
  /** The address in its normal form. */
  to: string;
  /** The user, narrowed to this one address. It is what `send` will be given. */
  user: User;
  /** Set when only some of the strategy's providers can reach this address. */
  route?: string;
}

export interface ResolvesRecipients {
  /**
   * One recipient per delivery. Throws an `InvalidInputError`, with the code `no_address` when the
   * user has none for this strategy.
   */
  recipients(user: User): Recipient[];
}

export interface NormalizesAddresses {
  /** An address as someone typed it, in the form that `recipients` gives. Throws if it is none. */
  normalizeAddress(address: string): string;
}

export interface Preview {
  content: Record<string, unknown>;
  segments?: number;
  encoding?: string;
}

export interface ChecksMessages {
  /** Throws an `InvalidInputError` if `send` could never take this message. */
  check(user: User, message: Message): void;
}

export interface PreviewsMessages {
  /** What `send` would hand to a provider. */
  preview(user: User, message: Message): Preview;
}

export interface HoldsMessages {
  /**
   * A message waits until the person comes to look, and wakes nobody. So quiet hours do not hold
   * it back, and a fallback is sent beside it, not in its place.
   */
  readonly passive: boolean;
  /** What is sent stays in our own store, so sensitive content is refused. */
  readonly keepsContent: boolean;
}

export interface ProviderHealth {
  name: string;
  route?: string;
  /** The circuit breaker: `closed` is healthy, `half-open` lets one send through as a probe. */
  state: 'closed' | 'open' | 'half-open';
  /** While open, when the next probe is allowed, in epoch milliseconds. */
  retryAt?: number;
  lastError?: Reason;
}

export interface ProviderCheck {
  provider: string;
  ok: boolean;
  /** What was confirmed, or what to fix. */
  detail: string;
}

export interface HasProviders {
  /** In the order in which they are tried. */
  providers(): ProviderHealth[];
  /** Checks settings and credentials without sending anything. */
  verify(): Promise<ProviderCheck[]>;
}

/** An HTTP call from a provider to `/receipts/…`. */
export interface Callback {
  /** What follows the service's public URL, with the query. */
  path: string;
  headers: Record<string, string | string[] | undefined>;
  /** The bytes as they came, which is what a signature covers. */
  body: Buffer;
  /** The fields of the body, if it is a form. */
  form: Record<string, string | string[]>;
}

export interface DeliveryReceipt {
  type: 'delivery';
  deliveryId: string;
  provider: string;
  providerMessageId: string;
  status: 'sent' | 'delivered' | 'failed';
  failure?: Reason & { kind: FailureKind };
}

export interface ConsentReceipt {
  type: 'opt-out' | 'opt-in';
  address: string;
}

export type Receipt = DeliveryReceipt | ConsentReceipt;

export interface ReadsReceipts {
  /** Resolves with nothing unless one of this strategy's providers signed the callback. */
  readReceipts(callback: Callback): Promise<Receipt[] | undefined>;
}

/** The same methods, free to answer with a promise. */
type MayWait<Methods> = {
  [Name in keyof Methods]: Methods[Name] extends (...given: infer Given) => infer Answer
    ? (...given: Given) => Answer | Promise<Answer>
    : never;
};

export type CapableStrategy = NotificationStrategy &
  Partial<
    MayWait<ResolvesRecipients & NormalizesAddresses & ChecksMessages & PreviewsMessages> &
      HoldsMessages &
      HasProviders &
      ReadsReceipts
  >;

// What a strategy may offer beyond `send`. The service uses each one when it is there.
import type { Reason } from './errors.js';
import type { Failure } from './failure-policy.js';
import type { Message } from './message.js';
import type { NotificationStrategy, SendOptions } from './notification.strategy.js';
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
  /** Converts a typed address to the form that `recipients` returns. Throws if it is invalid. */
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
  preview(user: User, message: Message, options?: SendOptions): Preview;
}

export interface HoldsMessages {
  /**
   * True if a message only waits for the person to look, as in an inbox. Quiet hours then do not
   * delay it, and a fallback is sent in addition to it.
   */
  readonly passive: boolean;
  /** True if sent messages stay in our own database, so sensitive content is refused. */
  readonly keepsContent: boolean;
}

export interface ShowsExample {
  /** A valid value for `user.addresses.<method>`, used for previews. */
  readonly exampleAddress: string;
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
  /** The health of each provider, in failover order. */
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

interface AnyReceipt {
  /** A single-use token that stops replays, for a vendor whose signature does not cover the event. */
  token?: string;
}

/** Without `deliveryId`, the delivery is looked for by `providerMessageId`, then by `recipient`. */
interface AboutMessage extends AnyReceipt {
  provider: string;
  deliveryId?: string;
  providerMessageId?: string;
  /** The address that the receipt is about, which may be a cc or a bcc. */
  recipient?: string;
  /** The receipt has no signature, so it counts only if it names the delivery's own recipient. */
  unsigned?: boolean;
  /** The vendor lists several possible recipients, so the receipt counts only for the main one. */
  ambiguous?: boolean;
  /** The `SendOptions.resends` of the send that the receipt is about, if the vendor reports it. */
  resends?: number;
}

export interface DeliveryReceipt extends AboutMessage {
  type: 'delivery';
  status: 'sent' | 'delivered' | 'failed';
  /** The number that an SMS went to. */
  to?: string;
  failure?: Reason & Failure;
  /** The mail came back, which can happen after a server took it, and so outranks `delivered`. */
  bounced?: boolean;
}

/** The address does not exist. A softer bounce is a `DeliveryReceipt` that says `failed`. */
export interface BounceReceipt extends AboutMessage {
  type: 'bounce';
  reason: Reason;
}

/** The recipient reported the message as spam. */
export interface ComplaintReceipt extends AboutMessage {
  type: 'complaint';
}

/** The recipient used an unsubscribe link of the provider's own. */
export interface UnsubscribeReceipt extends AboutMessage {
  type: 'unsubscribe';
  /** True if the person left only this message's category, and not all categories. */
  categoryOnly?: boolean;
  /** Tells a second unsubscribe from the same mail from a repeat of the first. */
  eventId?: string;
}

export interface ConsentReceipt extends AnyReceipt {
  type: 'opt-out' | 'opt-in';
  address: string;
}

/** An event that changes nothing, such as an open, but whose single-use token must be recorded. */
export interface OtherReceipt extends AnyReceipt {
  type: 'other';
}

export type MessageReceipt =
  DeliveryReceipt | BounceReceipt | ComplaintReceipt | UnsubscribeReceipt;
export type Receipt = MessageReceipt | ConsentReceipt | OtherReceipt;

export interface ReadsReceipts {
  /** Returns undefined unless one of this strategy's providers signed the callback. */
  readReceipts(callback: Callback): Promise<Receipt[] | undefined>;
}

/** The same methods, but each may also return a promise. */
type MayWait<Methods> = {
  [Name in keyof Methods]: Methods[Name] extends (...given: infer Given) => infer Answer
    ? (...given: Given) => Answer | Promise<Answer>
    : never;
};

export type CapableStrategy = NotificationStrategy &
  Partial<
    MayWait<ResolvesRecipients & NormalizesAddresses & ChecksMessages & PreviewsMessages> &
      HoldsMessages &
      ShowsExample &
      HasProviders &
      ReadsReceipts
  >;

// The JSON documents in the store. They are a stored format: add fields, never rename or reuse one.
// Times are epoch milliseconds.
import type { Reason } from './errors.js';
import type { Failure } from './failure-policy.js';
import type { Message } from './message.js';
import type { Attempt, Priority } from './notification.strategy.js';
import type { User } from './user.js';

export const DELIVERY_STATUSES = [
  'scheduled',
  'queued',
  'sending',
  'sent',
  'delivered',
  'failed',
  'suppressed',
  'expired',
  'canceled',
] as const;
export const NOTIFICATION_STATUSES = [...DELIVERY_STATUSES, 'partial'] as const;

export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];
export type NotificationStatus = (typeof NOTIFICATION_STATUSES)[number];

/** A job in the queue. Each run gets a new id, which is what tells a current worker from a stale one. */
export interface JobRef {
  id: string;
  runAt: number;
}

/** The fields of a profile that an address came from, and a hash that shows when they change. */
export interface ProfileSource {
  fields: ('email' | 'phone' | 'devices' | 'addresses')[];
  hash: string;
}

/** A delivery as it was planned at acceptance. */
export interface Target {
  id: string;
  method: string;
  route?: string;
  to: string | null;
  /** 0 for the requested methods, then 1, 2, … for each fallback. */
  step: number;
  /** Why the target cannot be sent to: the user has no address, or the strategy refused. */
  unreachable?: Reason;
  /** The strategy is passive: see `HoldsMessages`. */
  passive?: boolean;
  /** True if a real provider served the channel at acceptance, and not the sandbox. */
  live?: boolean;
  /** Set if the address follows the user's profile until the send. */
  fromProfile?: ProfileSource;
}

interface HeldReceipt {
  status: 'sent' | 'delivered' | 'failed';
  provider: string;
  providerMessageId?: string;
  recipient?: string;
  failure?: Reason & Failure;
  bounced?: boolean;
  /** The provider count when the receipt arrived. */
  providers?: number;
  /** The retry settings when the receipt arrived. */
  retry?: { retryBaseMs: number; retryMaxAttempts: number };
}

export interface Delivery extends Target {
  status: DeliveryStatus;
  createdAt: number;
  updatedAt: number;
  job?: JobRef;
  /** Set while a worker may be talking to a provider. */
  claimedAt?: number;
  /** True once the delivery has counted against its number's hourly cap. */
  counted?: boolean;
  /** Failed tries since acceptance, or since the last manual retry. */
  tries: number;
  attempts: Attempt[];
  receipts?: { at: number; status: 'sent' | 'delivered' | 'failed'; error: Reason | null }[];
  provider?: string;
  providerMessageId?: string;
  /** Receipts that arrived during a send, and wait for its result. */
  heldReceipts?: HeldReceipt[];
  /** The provider's ids of earlier messages of this delivery, whose late receipts are ignored. */
  formerMessageIds?: string[];
  /** The address changed after an attempt, so a late receipt may be about the former one. */
  readdressed?: boolean;
  /** A provider has accepted the `cc` and `bcc`, so a resend leaves them out. */
  copiesSent?: boolean;
  /** How often the delivery was sent again after a provider had accepted it. */
  resends?: number;
  /** Receipts that led to a failover or a retry, since acceptance or the last manual retry. */
  failedReceipts?: number;
  awaitsReceipt?: boolean;
  /** The mail may still bounce, even after `delivered`, so its fallback stays ready. */
  mayBounce?: boolean;
  /** The provider whose receipt reported a failure, which is moved to the end of the chain. */
  tryLast?: string;
  /** The mail hard-bounced, which no later receipt undoes. */
  bounced?: boolean;
  /** The mail soft-bounced, which only a hard bounce outranks. */
  softBounced?: boolean;
  /** The complaints, unsubscribes and bounces of copies already handled, as a type and an address. */
  reports?: string[];
  error?: Reason;
  /** Set if it was canceled during a send. That send finishes, but is not retried. */
  withdrawn?: Reason;
}

export interface Notification {
  id: string;
  /** The name of the API key that sent the notification. */
  owner: string;
  status: NotificationStatus;
  createdAt: number;
  /** Set once no work is left, which is when retention starts to count. */
  finishedAt?: number;
  priority: Priority;
  onUncertain: 'retry' | 'stop';
  sensitive?: boolean;
  userId?: string;
  timeZone?: string;
  category?: string;
  metadata?: Record<string, string>;
  template?: { name: string; version: number };
  sendAt?: number;
  expiresAt?: number;
  deliveries: Delivery[];
  /** The fallback steps that have not started. Stored as `standby`. */
  fallbacks: Target[][];
  fallbackAfterMs?: number;
  fallbackAt?: number;
  /** The job that runs at the next expiry or fallback time. */
  timer?: JobRef;
  /** The size of its content; 0 once that is erased. */
  contentBytes: number;
  userErased?: boolean;
  /** Set on a digest. It is `stale` until it has been rendered with its current members. */
  digest?: {
    key: string;
    closesAt: number;
    memberIds: string[];
    /**
     * Members canceled after a part of the digest was sent. Retries and fallbacks omit their items.
     */
    leaving?: string[];
    stale?: boolean;
  };
  /** Set on a digest's member: the digest that is sent in its place. */
  digestId?: string;
  broadcastId?: string;
  cancelKey?: string;
  idempotency?: Fingerprint & { key: string };
  requestId?: string;
  traceparent?: string;
}

/** A notification's message. It has its own table, as it is large and is erased first. */
export interface Content {
  message: Message;
  /** By delivery id. */
  recipients: Record<string, User>;
  /** The user as the request gave them. These details win when the profile is read again. */
  requestUser?: User;
  unsubscribeUrl?: string;
  preferencesUrl?: string;
  /** The input for rendering a digest. A member keeps its item here until the digest is rendered. */
  digest?: {
    user: User;
    items: Record<string, unknown>[];
    /** The `message` of each item's request, by position. Absent if none has one. */
    messages?: (Message | null)[];
    versions?: TemplateVersions;
  };
}

export interface TemplateVersions {
  version: number;
  layoutVersion?: number;
  /** By the partial's name. */
  partialVersions?: Record<string, number>;
}

/** A hash of the request, to tell a repeat from another with the same key. Empty after erasure. */
export interface Fingerprint {
  fingerprint?: string;
  /** A keyed hash of sensitive content, which `fingerprint` omits. `by` names the secret used. */
  seal?: { by: string; hash: string };
}

export interface QuietHours {
  from: string;
  to: string;
}

export interface Profile extends Omit<User, 'id' | 'devices' | 'deviceToken'> {
  /** By category or `*`, then by method. */
  preferences?: Record<string, Record<string, boolean>>;
  quietHours?: QuietHours;
}

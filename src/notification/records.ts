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
  /** 0 for what was asked for, then 1, 2, … for each fallback. */
  step: number;
  /** Why it cannot be sent at all: the user has no address, or its strategy refused. */
  unreachable?: Reason;
  /** Its strategy is passive: see `HoldsMessages`. */
  passive?: boolean;
  /** It was accepted for a real provider, not for the sandbox. */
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
  /** It has counted against the hourly cap of its number. */
  counted?: boolean;
  /** Failed tries since it was accepted or last retried by hand. */
  tries: number;
  attempts: Attempt[];
  receipts?: { at: number; status: 'sent' | 'delivered' | 'failed'; error: Reason | null }[];
  provider?: string;
  providerMessageId?: string;
  /** Came during a send, and cannot be acted on before its answer. */
  heldReceipts?: HeldReceipt[];
  /** Messages from before it was sent anew, whose late receipts no longer count. */
  formerMessageIds?: string[];
  /** Its address changed after an attempt, so a late receipt may be about the former one. */
  readdressed?: boolean;
  /** A provider has taken its `cc` and `bcc`, so a resend leaves them out. */
  copiesSent?: boolean;
  /** How often it was sent anew after a provider had taken it. */
  resends?: number;
  /** Receipts that led to a failover or a retry, since it was accepted or last retried by hand. */
  failedReceipts?: number;
  awaitsReceipt?: boolean;
  /** It may yet come back, even once delivered, so its fallback stays ready. */
  mayBounce?: boolean;
  /** The provider whose receipt blamed our account, which goes to the back of the line. */
  tryLast?: string;
  /** It came back from a dead address, which no later receipt undoes. */
  bounced?: boolean;
  /** It came back for another reason, which only a hard bounce outranks. */
  softBounced?: boolean;
  /** Complaints, and bounces of copies, that have been acted on: each a type and an address. */
  reports?: string[];
  error?: Reason;
  /** Canceled in mid-send: the send runs its course but is not retried. */
  withdrawn?: Reason;
}

export interface Notification {
  id: string;
  /** The name of the key that sent it. */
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
  /** The steps that have not started. Stored as `standby`. */
  fallbacks: Target[][];
  fallbackAfterMs?: number;
  fallbackAt?: number;
  /** Wakes it when time alone will change something. */
  timer?: JobRef;
  /** The size of its content; 0 once that is erased. */
  contentBytes: number;
  userErased?: boolean;
  /** On a digest: what it has gathered. It is `stale` until it is rendered with these members. */
  digest?: {
    key: string;
    closesAt: number;
    memberIds: string[];
    /** Members that were canceled once it had left. No retry or fallback may hold their items. */
    leaving?: string[];
    stale?: boolean;
  };
  /** On a gathered notification: the digest that is sent in its place. */
  digestId?: string;
  broadcastId?: string;
  cancelKey?: string;
  idempotency?: Fingerprint & { key: string };
  requestId?: string;
  traceparent?: string;
}

/** Kept apart from the notification: it is large, written once, and erased first. */
export interface Content {
  message: Message;
  /** By delivery id. */
  recipients: Record<string, User>;
  /** The user as the request gave them. These details win when the profile is read again. */
  requestUser?: User;
  unsubscribeUrl?: string;
  preferencesUrl?: string;
  /** What a digest is rendered from. A member has its own item here until the digest takes it. */
  digest?: { user: User; items: Record<string, unknown>[]; versions?: TemplateVersions };
}

export interface TemplateVersions {
  version: number;
  layoutVersion?: number;
}

/** What tells a repeat from another request with the same key. Empty once the user is erased. */
export interface Fingerprint {
  fingerprint?: string;
  /** For sensitive content, which `fingerprint` then leaves out: a hash, and `by` which secret. */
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

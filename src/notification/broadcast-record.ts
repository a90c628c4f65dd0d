// A stored format, like the documents in records.ts.
import type { Reason } from './errors.js';
import type { Priority } from './notification.strategy.js';
import type { Fingerprint, JobRef } from './records.js';

export interface Pace {
  /** How many notifications it keeps waiting for their first try. */
  lead: number;
  /** How many were waiting after its latest step. */
  untried: number;
  steppedAt: number;
  /** The queues to which its latest step added. */
  queueNames?: string[];
}

/** By queue name, whether a real provider served the channel, and not the sandbox. */
export type ChannelSnapshot = Record<string, boolean>;

export interface Broadcast {
  id: string;
  /** The name of the key that sent it. */
  owner: string;
  createdAt: number;
  /** It is for the members of this version, less those excluded. */
  topic: { name: string; version: number };
  total: number;
  methods: string[];
  /** How the channels of its methods and fallbacks stood at acceptance. */
  channels?: ChannelSnapshot;
  hasFallback?: boolean;
  priority: Priority;
  template?: { name: string; version: number; layoutVersion?: number };
  category?: string;
  metadata?: Record<string, string>;
  cancelKey?: string;
  sendAt?: number;
  expiresAt?: number;
  /** Its next step: making notifications or, once it is canceled, canceling them. */
  job?: JobRef;
  /** The user id, or once it is canceled the notification id, at which the latest step stopped. */
  cursor?: string;
  pace: Pace;
  /** Why it is making no more notifications for now. */
  waiting?: Reason;
  /** Set once it makes no more notifications: what the members who got none count as. */
  rest?: 'canceled' | 'expired';
  canceled?: boolean;
  /** Set while it has no job. Its notifications may still be under way. */
  endedAt?: number;
  idempotency?: Fingerprint & { key: string };
  requestId?: string;
}

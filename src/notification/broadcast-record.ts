// A stored format, like the documents in records.ts.
import type { Reason } from './errors.js';
import type { Priority } from './notification.strategy.js';
import type { Fingerprint, JobRef, TemplateVersions } from './records.js';

export interface Pace {
  /** How many notifications the broadcast keeps queued for their first attempt. */
  lead: number;
  /** How many were queued after the latest fan-out step. */
  untried: number;
  steppedAt: number;
  /** The queues to which the latest fan-out step added jobs. */
  queueNames?: string[];
}

/** By queue name, whether a real provider served the channel, and not the sandbox. */
export type ChannelSnapshot = Record<string, boolean>;

export interface Broadcast {
  id: string;
  /** The name of the API key that sent the broadcast. */
  owner: string;
  createdAt: number;
  /** The audience: the topic's members at this version, less those excluded. */
  topic: { name: string; version: number };
  total: number;
  methods: string[];
  /** How the channels of its methods and fallbacks stood at acceptance. */
  channels?: ChannelSnapshot;
  hasFallback?: boolean;
  priority: Priority;
  template?: { name: string } & TemplateVersions;
  category?: string;
  metadata?: Record<string, string>;
  cancelKey?: string;
  sendAt?: number;
  expiresAt?: number;
  /** The job for the next step: creating notifications or, after a cancel, canceling them. */
  job?: JobRef;
  /** Where the latest step stopped: a user id or, after a cancel, a notification id. */
  cursor?: string;
  pace: Pace;
  /** Why the fan-out is paused. */
  waiting?: Reason;
  /** The status of the remaining members, who get no notification. Set when the fan-out ends. */
  rest?: 'canceled' | 'expired';
  canceled?: boolean;
  /** Set while the broadcast has no job. Its notifications may still be under way. */
  endedAt?: number;
  idempotency?: Fingerprint & { key: string };
  requestId?: string;
}

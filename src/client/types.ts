import type { BatchResult, BroadcastBody, NotificationFilter, NotifyBody } from './server-types.js';

export type { CancelByKey, Device, Profile } from './server-types.js';

/** Lets the fields named in `Time` also be given as a `Date`. */
type WithDates<Fields, Time extends keyof Fields> = Omit<Fields, Time> & {
  [Name in Time]?: Fields[Name] | Date;
};

export type NotifyRequest = WithDates<NotifyBody, 'sendAt' | 'expiresAt'>;
export type BroadcastRequest = WithDates<BroadcastBody, 'sendAt' | 'expiresAt'>;
export type BatchItem = NotifyRequest & { idempotencyKey?: string };
export type BatchItemResult = BatchResult['results'][number] & { idempotencyKey: string };
export type NotificationQuery = WithDates<NotificationFilter, 'since' | 'until'> & {
  [key: `metadata.${string}`]: string | number | undefined;
};

export type PageQuery = { limit?: number; cursor?: string };

export interface CallOptions {
  /** Ends the call, and any wait between tries, by throwing the signal's reason. */
  signal?: AbortSignal;
  /** The deadline of each try. 30 seconds unless set. */
  timeoutMs?: number;
  /** Tries after the first. 4 unless set. */
  retries?: number;
  /** Extra request headers, such as `traceparent`. */
  headers?: Record<string, string>;
}

export interface NotifyClientOptions extends Omit<CallOptions, 'signal'> {
  baseUrl: string | URL;
  /** Not needed by a service that is open to its local user. */
  apiKey?: string;
  /** Takes the place of the global `fetch`. */
  fetch?: typeof fetch;
}

export interface BatchOptions extends CallOptions {
  /** Generated if absent. Give your own to avoid duplicates across restarts of your process too. */
  idempotencyKey?: string;
}

export interface NotifyOptions extends BatchOptions {
  /** Waits for the outcome, 30 seconds at most. */
  waitSeconds?: number;
}

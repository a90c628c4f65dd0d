import type { Brand } from '../channels/brand.js';
import type { AllChannelOptions } from '../channels/channels.js';
import type { Phrases } from './page-phrases.js';

export type DatabaseSettings = {
  /** The PostgreSQL schema. With SQLite, used only as the target of a copy to PostgreSQL. */
  schema?: string;
} & ({ engine: 'sqlite'; path: string } | { engine: 'postgres'; url: string; poolSize: number });

export interface TracingSettings {
  /** Where spans are posted. Without it there is no tracing. */
  url?: string;
  protobuf: boolean;
  /** Warnings about unsupported `OTEL_…` values. */
  errors: string[];
}

export interface BounceMailbox {
  url: string;
  ca?: string;
}

export interface DeliverySettings {
  retryBaseMs: number;
  retryMaxAttempts: number;
  sendTimeoutMs: number;
  /** Sends in flight per process, by method; `*` covers the rest. */
  concurrency: Record<string, number> & { '*': number };
  /** Sends a second across all replicas, by provider name. */
  rates: Record<string, number>;
  smsPerNumberPerHour?: number;
}

export interface InboxSettings {
  /** Allowed CORS origins. Each may contain one `*`. */
  origins: string[];
  retentionDays: number;
  /** Requests a second, per user and process. */
  rateLimit: number;
  maxStreams: number;
}

/** The service's settings, checked. docs/settings.md describes each. */
export abstract class Settings {
  abstract readonly production: boolean;
  abstract readonly host: string;
  abstract readonly port: number;
  /** With no trailing slash. */
  abstract readonly publicUrl?: string;
  abstract readonly role: 'all' | 'api' | 'worker';
  abstract readonly logLevel: string;
  abstract readonly database: DatabaseSettings;
  abstract readonly retentionDays: number;
  /** How long a dead email address is suppressed; 0 for not at all. */
  abstract readonly bounceSuppressionDays: number;
  abstract readonly bounceMailbox?: BounceMailbox;
  abstract readonly defaultMethod: string;
  /** Absolute paths. */
  abstract readonly plugins: string[];
  abstract readonly apiKeys: {
    name: string;
    secret: string;
    role: 'sender' | 'service' | 'reader';
  }[];
  abstract readonly adminKeys: string[];
  /** Requests a second, per key and process. */
  abstract readonly rateLimit: number;
  /** Unfinished deliveries beyond which new ones are refused. */
  abstract readonly backlogLimit: number;
  abstract readonly channels: AllChannelOptions;
  abstract readonly inbox: InboxSettings;
  abstract readonly delivery: DeliverySettings;
  abstract readonly brand: Brand;
  /** The operator's own wording for the recipients' pages, by language. */
  abstract readonly pagePhrases: Record<string, Partial<Phrases>>;
  abstract readonly webhook?: { url: string; secrets: string[] };
  abstract readonly webhookBacklogLimit: number;
  abstract readonly transportUrl?: string;
  abstract readonly tracing: TracingSettings;
}

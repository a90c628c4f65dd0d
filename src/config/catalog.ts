import { DEFAULT_SEND_TIMEOUT_MS, DEFAULT_SMTP_CONNECTIONS } from '../channels/options.js';
import * as formats from './formats.js';

export interface Definition {
  format: formats.Format<unknown>;
  /** As it would be typed. */
  default?: string;
  secret?: true;
  /** Spaces and quotes around the value are part of it. */
  verbatim?: true;
}

const count = formats.integer(1);

/** Every setting. Tests hold .env.example and docs/settings.md to these names and defaults. */
export const CATALOG = {
  NODE_ENV: { format: formats.lowerCase },
  HOST: { format: formats.host, default: '127.0.0.1' },
  PORT: { format: formats.integer(0, 65_535), default: '3000' },
  PUBLIC_URL: { format: formats.baseUrl },
  ROLE: { format: formats.oneOf('all', 'api', 'worker'), default: 'all' },
  LOG_LEVEL: {
    format: formats.oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'),
    default: 'info',
  },
  DEFAULT_METHOD: { format: formats.lowerCase, default: 'email' },
  PLUGINS: { format: formats.listOf(formats.path) },
  SANDBOX: { format: formats.boolean },

  DATABASE_URL: { format: formats.database, default: 'sqlite:./data/notify.db', secret: true },
  DATABASE_POOL_SIZE: { format: count, default: '10' },
  RETENTION_DAYS: { format: formats.integer(1, 36_500), default: '30' },

  API_KEYS: { format: formats.listOf(formats.apiKey), secret: true },
  ADMIN_KEY: { format: formats.bearerSecret, secret: true },
  RATE_LIMIT: { format: count, default: '20000' },
  BACKLOG_LIMIT: { format: count, default: '5000000' },

  EMAIL_FROM: { format: formats.text },
  SMTP_URL: { format: formats.url('smtp', 'smtps'), secret: true },
  SMTP_HOST: { format: formats.host },
  SMTP_PORT: { format: formats.integer(1, 65_535) },
  SMTP_USER: { format: formats.text },
  SMTP_PASS: { format: formats.text, secret: true, verbatim: true },
  SMTP_SECURE: { format: formats.boolean },
  SMTP_CA: { format: formats.pem },
  SMTP_ALLOW_INSECURE_AUTH: { format: formats.boolean, default: 'false' },
  SMTP_MAX_CONNECTIONS: { format: count, default: String(DEFAULT_SMTP_CONNECTIONS) },
  SMTP_RATE: { format: formats.rate },
  DKIM_DOMAIN: { format: formats.host },
  DKIM_SELECTOR: { format: formats.text },
  DKIM_PRIVATE_KEY: { format: formats.pem, secret: true },

  TWILIO_ACCOUNT_SID: { format: formats.text },
  TWILIO_AUTH_TOKEN: { format: formats.text, secret: true },
  TWILIO_API_KEY: { format: formats.text },
  TWILIO_API_SECRET: { format: formats.text, secret: true },
  TWILIO_FROM: { format: formats.text },
  TWILIO_MESSAGING_SERVICE_SID: { format: formats.text },
  TWILIO_BASE_URL: { format: formats.baseUrl },
  TWILIO_RATE: { format: formats.rate },
  SMS_DEFAULT_COUNTRY: { format: formats.country },

  FCM_CREDENTIALS: { format: formats.json, secret: true },
  FCM_BASE_URL: { format: formats.baseUrl },
  FCM_RATE: { format: formats.rate },
  APNS_KEY: { format: formats.pem, secret: true },
  APNS_KEY_ID: { format: formats.text },
  APNS_TEAM_ID: { format: formats.text },
  APNS_TOPIC: { format: formats.text },
  APNS_BASE_URL: { format: formats.baseUrl },
  APNS_RATE: { format: formats.rate },
  VAPID_PUBLIC_KEY: { format: formats.text },
  VAPID_PRIVATE_KEY: { format: formats.text, secret: true },
  VAPID_SUBJECT: { format: formats.text },
  WEB_PUSH_ALLOWED_HOSTS: { format: formats.listOf(formats.hostPattern) },
  WEB_PUSH_RATE: { format: formats.rate },

  RETRY_BASE_MS: { format: count, default: '1000' },
  RETRY_MAX_ATTEMPTS: { format: count, default: '60' },
  SEND_TIMEOUT_MS: { format: count, default: String(DEFAULT_SEND_TIMEOUT_MS) },
  BREAKER_COOLDOWN_MS: { format: formats.integer(0) },
  EMAIL_CONCURRENCY: { format: count },
  SMS_CONCURRENCY: { format: count, default: '16' },
  PUSH_CONCURRENCY: { format: count, default: '64' },
  PLUGIN_CONCURRENCY: { format: count, default: '16' },

  WEBHOOK_URL: { format: formats.httpUrl, secret: true },
  WEBHOOK_SECRET: { format: formats.listOf(formats.webhookSecret), secret: true },
  TRANSPORT_URL: { format: formats.url('tcp', 'nats', 'amqp', 'amqps'), secret: true },
  OTEL_EXPORTER_OTLP_ENDPOINT: { format: formats.baseUrl },
} satisfies Record<string, Definition>;

export type SettingName = keyof typeof CATALOG;

export interface Variable {
  setting: SettingName;
  /** The number of a backup provider. */
  position?: number;
  fromFile: boolean;
}

/** What an environment variable such as `SMTP_PASS_2_FILE` stands for, if it is one of ours. */
export function identify(variable: string): Variable | undefined {
  const [, setting = '', before, digits, after] =
    /^(.+?)(_FILE)?(?:_(\d+)(_FILE)?)?$/.exec(variable) ?? [];
  if (!Object.hasOwn(CATALOG, setting)) return undefined;
  return {
    setting: setting as SettingName,
    position: digits === undefined ? undefined : Number(digits),
    fromFile: Boolean(before ?? after),
  };
}

export function definitionOf(setting: SettingName): Definition {
  return CATALOG[setting];
}

import { CHANNELS, FAILOVER_CHANNELS, type AllChannelOptions } from '../channels/channels.js';
import { connectionsFor } from '../channels/email/smtp/known-hosts.js';
import type { AnyVendor } from '../channels/vendor.js';
import { catalogFor } from './catalog.js';
import { readChannels } from './channel-settings.js';
import { readVariables } from './environment.js';
import { readKeys } from './key-settings.js';
import { GENERAL } from './general-settings.js';
import { TRANSLATIONS } from './page-translations.js';
import { SettingsError } from './settings-error.js';
import { SettingsReader, type Environment } from './settings-reader.js';
import type { DatabaseSettings, DeliverySettings, Settings } from './settings.js';
import { readTracing } from './tracing-settings.js';

export { SettingsError, type Environment };

const BREAKER_COOLDOWN_IN_RETRIES = 5;

/** A vendor's variables may be another program's, so our rules apply only once a failover chain names it. */
export function readEnvironment(directory?: string, env?: Environment): Record<string, string> {
  const variables = readVariables(catalogFor(), directory, env);
  const chains = FAILOVER_CHANNELS.map(
    ({ settings }) => variables[settings?.providers?.name ?? ''],
  );
  return readVariables(catalogFor(chains.join()), directory, env);
}

/** Throws a `SettingsError` that names every wrong or half-given setting. */
export function parseSettings(env: Environment, vendors?: AnyVendor[]): Settings {
  const reader = new SettingsReader(env, GENERAL);
  const production = reader.get('NODE_ENV') === 'production';
  const publicUrl = reader.get('PUBLIC_URL');
  const { channels, rates } = readChannels(reader, vendors);
  const delivery = { ...readDelivery(reader, channels), rates };
  const brand = readBrand(reader);
  const pagePhrases = reader.get('PREFERENCE_PAGE_STRINGS') ?? {};
  const settings: Settings = {
    production,
    host: reader.get('HOST'),
    port: reader.get('PORT'),
    publicUrl,
    role: reader.get('ROLE'),
    logLevel: reader.get('LOG_LEVEL'),
    database: readDatabase(reader),
    retentionDays: reader.get('RETENTION_DAYS'),
    bounceMailbox: readBounceMailbox(reader),
    bounceSuppressionDays: reader.get('BOUNCE_SUPPRESSION_DAYS'),
    defaultMethod: reader.get('DEFAULT_METHOD'),
    plugins: reader.get('PLUGINS') ?? [],
    ...readKeys(reader),
    rateLimit: reader.get('RATE_LIMIT'),
    backlogLimit: reader.get('BACKLOG_LIMIT'),
    channels: {
      ...channels,
      email: { ...channels.email, readsBounces: reader.has('BOUNCE_IMAP_URL') || undefined },
      vendors,
      brand,
      unsubscribeLabels: unsubscribeLabels(pagePhrases),
      // Decided here, because the channels cannot see a NODE_ENV that comes from .env.
      sandbox: reader.get('SANDBOX') ?? (production ? false : undefined),
      publicUrl,
      sendTimeoutMs: delivery.sendTimeoutMs,
      breakerCooldownMs:
        reader.get('BREAKER_COOLDOWN_MS') ?? BREAKER_COOLDOWN_IN_RETRIES * delivery.retryBaseMs,
    },
    inbox: {
      origins: reader.get('INBOX_ORIGINS') ?? [],
      retentionDays: reader.get('INBOX_RETENTION_DAYS'),
      rateLimit: reader.get('INBOX_RATE_LIMIT'),
      maxStreams: reader.get('INBOX_MAX_STREAMS'),
    },
    delivery,
    brand,
    pagePhrases,
    webhook: readWebhook(reader),
    webhookBacklogLimit: reader.get('WEBHOOK_BACKLOG_LIMIT'),
    transportUrl: reader.get('TRANSPORT_URL'),
    tracing: readTracing(reader),
  };
  // Each chat vendor that is configured is a method of its own.
  const methods = CHANNELS.flatMap(({ name }) =>
    name === 'chat' ? Object.keys(channels.chat ?? {}) : name,
  );
  if (!reader.has('PLUGINS') && !methods.includes(settings.defaultMethod)) {
    reader.report(`DEFAULT_METHOD must be ${methods.join(', ')} or a strategy from PLUGINS`);
  }
  reader.throwIfInvalid();
  return settings;
}

/** Parses only the database settings, for commands that need not load plugins. */
export function parseDatabase(env: Environment): DatabaseSettings {
  const reader = new SettingsReader(env, GENERAL);
  const database = readDatabase(reader);
  reader.throwIfInvalid();
  return database;
}

function readDatabase(reader: SettingsReader): DatabaseSettings {
  const preset = reader.get('DATABASE_DEFAULT_URL');
  const location = preset && !reader.has('DATABASE_URL') ? preset : reader.get('DATABASE_URL');
  const poolSize = reader.get('DATABASE_POOL_SIZE');
  const schema = reader.get('DATABASE_SCHEMA');
  if ('url' in location) return { engine: 'postgres', url: location.url, schema, poolSize };
  if (reader.get('ROLE') !== 'all') {
    reader.report('ROLE other than all needs PostgreSQL in DATABASE_URL; SQLite has one process');
  }
  return { engine: 'sqlite', path: location.path, schema };
}

function readDelivery(
  reader: SettingsReader,
  { email }: AllChannelOptions,
): Omit<DeliverySettings, 'rates'> {
  const connections = connectionsFor(email?.smtp?.[0]);
  return {
    retryBaseMs: reader.get('RETRY_BASE_MS'),
    retryMaxAttempts: reader.get('RETRY_MAX_ATTEMPTS'),
    sendTimeoutMs: reader.get('SEND_TIMEOUT_MS'),
    smsPerNumberPerHour: reader.get('SMS_MAX_PER_NUMBER_PER_HOUR'),
    concurrency: {
      email: reader.get('EMAIL_CONCURRENCY') ?? connections,
      sms: reader.get('SMS_CONCURRENCY'),
      push: reader.get('PUSH_CONCURRENCY'),
      '*': reader.get('PLUGIN_CONCURRENCY'),
    },
  };
}

function readBrand(reader: SettingsReader): Settings['brand'] {
  return {
    name: reader.get('BRAND_NAME') ?? reader.get('PREFERENCE_PAGE_NAME'),
    logoUrl: reader.get('BRAND_LOGO_URL') ?? reader.get('PREFERENCE_PAGE_LOGO_URL'),
    color: reader.get('BRAND_COLOR') ?? reader.get('PREFERENCE_PAGE_COLOR'),
    footer: reader.get('BRAND_FOOTER'),
  };
}

/** Mail words its unsubscribe link as the page behind it does. */
function unsubscribeLabels(own: Settings['pagePhrases']): Record<string, string> {
  const languages = [...Object.entries(TRANSLATIONS), ...Object.entries(own)];
  return Object.fromEntries(
    languages.flatMap(([tag, { unsubscribe }]) => (unsubscribe ? [[tag, unsubscribe]] : [])),
  );
}

function readBounceMailbox(reader: SettingsReader): Settings['bounceMailbox'] {
  reader.needs('BOUNCE_IMAP_CA', ['BOUNCE_IMAP_URL']);
  const url = reader.get('BOUNCE_IMAP_URL');
  const ca = reader.get('BOUNCE_IMAP_CA');
  return url ? { url, ca } : undefined;
}

function readWebhook(reader: SettingsReader): Settings['webhook'] {
  reader.group(['WEBHOOK_URL', 'WEBHOOK_SECRET']);
  const url = reader.get('WEBHOOK_URL');
  const secrets = reader.get('WEBHOOK_SECRET');
  return url && secrets ? { url, secrets } : undefined;
}

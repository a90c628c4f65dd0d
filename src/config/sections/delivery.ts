import { DEFAULT_SEND_TIMEOUT_MS } from '../../channels/options.js';
import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const DELIVERY = {
  RETRY_BASE_MS: {
    format: formats.count,
    default: '1000',
    help: 'The wait from which retries back off',
  },
  RETRY_MAX_ATTEMPTS: {
    format: formats.count,
    default: '60',
    help: 'Attempts before a delivery fails',
  },
  SEND_TIMEOUT_MS: {
    format: formats.count,
    default: String(DEFAULT_SEND_TIMEOUT_MS),
    help: 'The deadline of one attempt at one provider',
  },
  BREAKER_COOLDOWN_MS: {
    format: formats.integer(0),
    help: "How long a failing provider's circuit stays open at first. Unset, 5 times `RETRY_BASE_MS`",
  },
  SMS_MAX_PER_NUMBER_PER_HOUR: {
    format: formats.integer(1, 10_000),
    help: 'The most texts to one number in any hour, across all replicas; the rest are suppressed. Unset, no limit',
  },
  EMAIL_CONCURRENCY: {
    format: formats.count,
    help: "Mails in flight per process. Unset, the first relay's `SMTP_MAX_CONNECTIONS`",
  },
  SMS_CONCURRENCY: {
    format: formats.count,
    default: '16',
    help: 'Text messages in flight per process',
  },
  PUSH_CONCURRENCY: { format: formats.count, default: '64', help: 'Pushes in flight per process' },
  PLUGIN_CONCURRENCY: {
    format: formats.count,
    default: '16',
    help: 'Sends in flight per process through a chat webhook or bot, or a strategy of your own',
  },
} satisfies Definitions;

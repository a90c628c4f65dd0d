import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const SERVICE = {
  NODE_ENV: {
    format: formats.lowerCase,
    help: 'With `production`, a channel with no provider is refused instead of sent to the sandbox, and a key is always required',
  },
  HOST: {
    format: formats.host,
    default: '127.0.0.1',
    help: 'The address to listen on; `0.0.0.0` for all',
  },
  PORT: {
    format: formats.integer(0, 65_535),
    default: '3000',
    help: 'The port to listen on; `0` picks a free one',
  },
  PUBLIC_URL: {
    format: formats.baseUrl,
    help: 'Where providers and recipients reach the service, for receipts and unsubscribe links',
  },
  ROLE: {
    format: formats.oneOf('all', 'api', 'worker'),
    default: 'all',
    help: '`all`, `api` (only accepts) or `worker` (only sends); the last two need PostgreSQL',
  },
  LOG_LEVEL: {
    format: formats.oneOf('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'),
    default: 'info',
    help: '`trace`, `debug`, `info`, `warn`, `error`, `fatal` or `silent`',
  },
  DEFAULT_METHOD: {
    format: formats.lowerCase,
    default: 'email',
    help: 'The strategy for a request with no `method`',
  },
  PLUGINS: {
    format: formats.listOf(formats.path),
    help: 'Comma-separated paths of modules that export strategies of your own',
  },
  SANDBOX: {
    format: formats.boolean,
    help: '`true` catches every message and `false` none. Unset, a channel with no provider is caught, except in production',
  },
} satisfies Definitions;

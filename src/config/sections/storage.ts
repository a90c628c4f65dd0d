import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const STORAGE = {
  DATABASE_URL: {
    format: formats.database,
    default: 'sqlite:./data/notify.db',
    secret: true,
    help: '`sqlite:<path>` or `postgres://user:password@host/database`. `:memory:` is refused, as it is not durable',
  },
  DATABASE_DEFAULT_URL: {
    format: formats.database,
    secret: true,
    help: 'Used when neither `DATABASE_URL` nor `DATABASE_URL_FILE` is set. The Compose file points it at its volume',
  },
  DATABASE_SCHEMA: {
    format: formats.schemaName,
    help: "A PostgreSQL schema for this installation's tables and queue, made if it is missing. Unset, the first of the `search_path`",
  },
  DATABASE_POOL_SIZE: {
    format: formats.count,
    default: '10',
    help: 'PostgreSQL connections per process',
  },
  RETENTION_DAYS: {
    format: formats.integer(1, 36_500),
    default: '30',
    help: 'Days that finished notifications and their idempotency keys are kept; at least 1',
  },
} satisfies Definitions;

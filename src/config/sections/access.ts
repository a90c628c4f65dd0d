import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const ACCESS = {
  API_KEYS: {
    format: formats.listOf(formats.apiKey),
    secret: true,
    help: '`billing:secret,shop:secret`. Names (letters, digits, `_`, `.`, `-`) ignore case and may repeat, for rotation. A secret is ASCII with no space or comma, and serves one name',
  },
  ADMIN_KEY: {
    format: formats.bearerSecret,
    secret: true,
    help: 'The key for the console and the admin routes; not one of `API_KEYS`',
  },
  RATE_LIMIT: {
    format: formats.count,
    default: '20000',
    help: 'Requests a second, per key and process',
  },
  BACKLOG_LIMIT: {
    format: formats.count,
    default: '5000000',
    help: 'Unfinished deliveries beyond which new ones are refused',
  },
} satisfies Definitions;

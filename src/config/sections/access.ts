import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const ACCESS = {
  API_KEYS: {
    format: formats.listOf(formats.apiKey),
    secret: true,
    help: '`billing:secret,shop:secret`. Names (letters, digits, `_`, `.`, `-`) ignore case and may repeat, for rotation. A secret is ASCII with no space or comma, and serves one name',
  },
  SEND_ONLY_KEYS: {
    format: formats.listOf(formats.apiKey),
    secret: true,
    help: 'Like `API_KEYS`, for services that may only send, and read what they sent',
  },
  READ_ONLY_KEYS: {
    format: formats.listOf(formats.apiKey),
    secret: true,
    help: 'Like `API_KEYS`, for people who may see everything in the console and change nothing',
  },
  ADMIN_KEY: {
    format: formats.adminKeys,
    secret: true,
    help: 'The key for the console and the admin routes. To rotate it, give two of 16 characters or more, with a comma between',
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

import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

/** Normalizes an origin to the form that browsers send. Allows any scheme, for apps' web views. */
const origin: formats.Format<string> = (value) => {
  if (value === '*') return value;
  const isOrigin = /^[a-z][a-z\d+.-]*:\/\/(\*\.)?[^\s/?#@*]+\/*$/i.test(value);
  if (!isOrigin || !URL.canParse(value)) {
    throw new formats.FormatError(
      'must be an origin such as https://app.example.com, with no path',
    );
  }
  const { protocol, host } = new URL(value);
  return `${protocol}//${host.toLowerCase()}`;
};

export const INBOX = {
  INBOX_ORIGINS: {
    format: formats.listOf(origin),
    help: 'Sites whose pages may open an inbox, such as `https://app.example.com,https://*.example.com`, or `*` for any. Unset, only pages of the service itself',
  },
  INBOX_RETENTION_DAYS: {
    format: formats.integer(1, 36_500),
    default: '90',
    help: 'Days that inbox items are kept',
  },
  INBOX_RATE_LIMIT: {
    format: formats.count,
    default: '100',
    help: "Requests a second with one user's tokens, per process",
  },
  INBOX_MAX_STREAMS: {
    format: formats.count,
    default: '20000',
    help: 'Open event streams per process. Each takes a file descriptor',
  },
} satisfies Definitions;

import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const BOUNCES = {
  BOUNCE_IMAP_URL: {
    format: formats.imapUrl,
    secret: true,
    help: 'The mailbox to read bounces from: `imaps://user:password@host/INBOX`, percent-encoded',
  },
  BOUNCE_IMAP_CA: {
    format: formats.pem,
    help: 'Certificates to trust, for an IMAP server with a private CA: PEM text or its path',
  },
  BOUNCE_SUPPRESSION_DAYS: {
    format: formats.integer(0, 36_500),
    default: '14',
    help: 'How long an address that does not exist is suppressed. 0 turns that off',
  },
} satisfies Definitions;

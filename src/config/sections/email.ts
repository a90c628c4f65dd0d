import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const EMAIL = {
  EMAIL_FROM: { format: formats.text, help: 'The sender, such as `Acme <hello@example.com>`' },
  EMAIL_PROVIDERS: {
    format: formats.listOf(formats.lowerCase),
    help: 'The providers to try, in order, such as `resend,smtp,smtp_2`. Unset, SMTP and its backups. No other is used unless it is named here',
  },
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
  DKIM_DOMAIN: { format: formats.host, help: 'The domain to sign for; needs the next two' },
  DKIM_SELECTOR: {
    format: formats.text,
    help: 'The selector under which the public key is in DNS',
  },
  DKIM_PRIVATE_KEY: {
    format: formats.pem,
    secret: true,
    help: 'The signing key: PEM text or its path',
  },
} satisfies Definitions;

import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import type { Email } from '../email.js';
import { defaultClientName } from './client-name.js';
import { dkimSigner } from './dkim.js';
import { resolveRelay } from './relay.js';
import type { DkimOptions, SmtpOptions } from './smtp-options.js';
import { SmtpProvider } from './smtp.provider.js';

export const smtp: Vendor<Email, SmtpOptions, 'smtp'> = {
  name: 'smtp',
  title: 'SMTP',
  channel: 'email',
  byDefault: true,
  backups: true,
  help: 'Give `SMTP_URL` or `SMTP_HOST`. A backup relay is these settings again with `_2`, `_3` appended.',
  settings: {
    url: {
      name: 'SMTP_URL',
      format: formats.url('smtp', 'smtps'),
      secret: true,
      help: '`smtp://user:password@host:587` or `smtps://…`, in place of `SMTP_HOST` and `SMTP_PORT`. Percent-encode the password, or give it as `SMTP_PASS`',
    },
    host: { name: 'SMTP_HOST', format: formats.host, help: "The relay's host name" },
    port: { name: 'SMTP_PORT', format: formats.integer(1, 65_535), help: "The relay's port" },
    user: { name: 'SMTP_USER', help: 'The user to log in as' },
    pass: { name: 'SMTP_PASS', secret: true, verbatim: true, help: "That user's password" },
    secure: {
      name: 'SMTP_SECURE',
      format: formats.boolean,
      help: '`true` for TLS from the first byte, as on port 465; `false` for STARTTLS',
    },
    ca: {
      name: 'SMTP_CA',
      format: formats.pem,
      help: 'Certificates to trust, for a relay with a private CA: PEM text or its path',
    },
    allowInsecureAuth: {
      name: 'SMTP_ALLOW_INSECURE_AUTH',
      format: formats.boolean,
      default: 'false',
      help: 'Lets the password travel unencrypted to a relay that is not on loopback',
    },
    maxConnections: {
      name: 'SMTP_MAX_CONNECTIONS',
      format: formats.count,
      tuning: true,
      help: 'Connections to the relay, per process. Unset, 8, or 3 for Microsoft 365',
    },
    name: {
      name: 'SMTP_NAME',
      tuning: true,
      help: "The name to give in EHLO. Unset, the machine's if it is a full one, else the sender's domain",
    },
    oauthClientId: {
      name: 'SMTP_OAUTH_CLIENT_ID',
      help: 'Logs `SMTP_USER` in with OAuth, as this client, in place of a password',
    },
    oauthClientSecret: {
      name: 'SMTP_OAUTH_CLIENT_SECRET',
      secret: true,
      help: "That client's secret",
    },
    oauthRefreshToken: {
      name: 'SMTP_OAUTH_REFRESH_TOKEN',
      secret: true,
      help: "The user's refresh token. Unset, the client logs in as itself",
    },
    oauthTokenUrl: {
      name: 'SMTP_OAUTH_TOKEN_URL',
      format: formats.httpUrl,
      help: 'Where to get access tokens. Not needed for Gmail',
    },
    oauthScope: {
      name: 'SMTP_OAUTH_SCOPE',
      help: 'The scope to ask for. Not needed for Gmail or Microsoft 365',
    },
  },
  requires: [['url', 'host']],

  check({ url, oauthClientId }, rules) {
    rules.excludes('SMTP_URL', ['SMTP_HOST', 'SMTP_PORT']);
    const { username, password } = url ? new URL(url) : {};
    if (!username) rules.needs('SMTP_PASS', ['SMTP_USER']);
    for (const part of ['CLIENT_SECRET', 'REFRESH_TOKEN', 'TOKEN_URL', 'SCOPE']) {
      rules.needs(`SMTP_OAUTH_${part}`, ['SMTP_OAUTH_CLIENT_ID']);
    }
    if (oauthClientId) return;
    if (!password) rules.needs('SMTP_USER', ['SMTP_PASS']);
    if (username && !password) rules.needs('SMTP_URL', ['SMTP_PASS']);
  },

  create(options, { index, timeoutMs, clock, channelOptions }) {
    const { from, dkim }: { from?: string; dkim?: DkimOptions } = channelOptions;
    const relay = resolveRelay(options, index);
    relay.clientName ||= defaultClientName([from, relay.auth?.user]);
    return new SmtpProvider(relay, timeoutMs, clock, dkim && dkimSigner(dkim));
  },
};

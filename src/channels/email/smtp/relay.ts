import { optionError } from '../../option-error.js';
import { numbered } from '../../provider.js';
import { connectionsFor } from './known-hosts.js';
import {
  isLoopback,
  resolveCredentials,
  secretsOf,
  type Credentials,
  type OptionErrorFactory,
} from './relay-login.js';
import type { SmtpOptions } from './smtp-options.js';

/** One SMTP server, with its URL and its separate options merged and checked. */
export interface Relay {
  name: string;
  host: string;
  port: number;
  loopback: boolean;
  auth?: Credentials;
  /** What we call ourselves in EHLO. */
  clientName?: string;
  secure: boolean;
  requireTLS: boolean;
  ignoreTLS: boolean;
  tls: { ca?: string; rejectUnauthorized?: boolean };
  maxConnections: number;
  /** Every credential, in each form that a reply could echo. */
  secrets: string[];
  /**
   * Returns a setting's name for this relay: `SMTP_PASS` becomes `SMTP_PASS_2` for the first
   * backup.
   */
  setting(name: string): string;
}

const IMPLICIT_TLS_PORT = 465;
const SUBMISSION_PORT = 587;
/** The nodemailer URL options that are allowed. Its others could log email or disable the pool. */
const URL_FLAGS = ['secure', 'requireTLS', 'ignoreTLS', 'tls.rejectUnauthorized'];

export function resolveRelay(options: SmtpOptions, index: number): Relay {
  const setting = (name: string) => numbered(name, index);
  const invalid: OptionErrorFactory = (option, name, problem) =>
    optionError(`email.smtp[${index}].${option}`, setting(name), problem);

  const url = options.url ? readUrl(options.url, invalid) : undefined;
  const host = url?.host ?? options.host?.trim();
  const givenPort = url?.port ?? options.port;
  const secure = url?.secure ?? options.secure ?? givenPort === IMPLICIT_TLS_PORT;
  const port = givenPort ?? (secure ? IMPLICIT_TLS_PORT : SUBMISSION_PORT);
  const user = url?.user || options.user;
  const pass = url?.pass || options.pass;
  const maxConnections = connectionsFor(options);
  const clientName = options.name?.trim();

  if (!host || /[\s/@]/.test(host)) {
    throw invalid('host', 'SMTP_HOST', `must be a host name, unless ${setting('SMTP_URL')} is set`);
  }
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw invalid('port', 'SMTP_PORT', 'must be a number from 1 to 65535');
  }
  if (typeof secure !== 'boolean') throw invalid('secure', 'SMTP_SECURE', 'must be true or false');
  if (clientName && !/^([\w.-]+|\[[\w.:]+\])$/.test(clientName)) {
    throw invalid('name', 'SMTP_NAME', 'must be a host name, such as "mail.example.com"');
  }
  if (!Number.isInteger(maxConnections) || maxConnections < 1) {
    throw invalid('maxConnections', 'SMTP_MAX_CONNECTIONS', 'must be 1 or more');
  }

  const loopback = isLoopback(host);
  const auth = resolveCredentials({ ...options, host, user, pass }, invalid);
  const guardsPassword = Boolean(auth) && !loopback && options.allowInsecureAuth !== true;
  return {
    name: numbered('smtp', index),
    host,
    port,
    loopback,
    auth,
    clientName,
    secure,
    requireTLS: guardsPassword || url?.flags.get('requireTLS') === true,
    ignoreTLS: !guardsPassword && url?.flags.get('ignoreTLS') === true,
    tls: {
      ...(options.ca && { ca: options.ca }),
      ...(url?.flags.get('tls.rejectUnauthorized') === false && { rejectUnauthorized: false }),
    },
    maxConnections,
    secrets: secretsOf(auth),
    setting,
  };
}

function readUrl(text: string, invalid: OptionErrorFactory) {
  const malformed = () =>
    invalid('url', 'SMTP_URL', 'must look like smtp://user:pass@host:587, percent-encoded');
  const decode = (part: string) => {
    try {
      return decodeURIComponent(part);
    } catch {
      throw malformed();
    }
  };
  if (!URL.canParse(text)) throw malformed();
  const url = new URL(text);
  // A raw "/" or "#" in a password pushes the real host into the path or the fragment.
  if (!/^smtps?:$/.test(url.protocol) || !url.hostname || url.pathname.length > 1 || url.hash) {
    throw malformed();
  }

  const flags = new Map<string, boolean>();
  for (const [name, value] of url.searchParams) {
    if (!URL_FLAGS.includes(name) || !/^(true|false)$/.test(value)) {
      throw invalid('url', 'SMTP_URL', `takes only ${URL_FLAGS.join(', ')}, each true or false`);
    }
    flags.set(name, value === 'true');
  }
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: url.port ? Number(url.port) : undefined,
    secure: url.protocol === 'smtps:' || flags.get('secure'),
    user: decode(url.username),
    pass: decode(url.password),
    flags,
  };
}

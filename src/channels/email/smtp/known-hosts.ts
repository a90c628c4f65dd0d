// SMTP defaults for Gmail and Microsoft 365.
import type { SmtpOptions } from './smtp-options.js';

const MICROSOFT =
  /^(smtp(-legacy)?\.office365\.(com|us)|smtp(-mail)?\.outlook\.com|outlook\.office365\.(com|us))\.?$/i;
const GOOGLE = /^smtp(-relay)?\.(gmail|googlemail)\.com\.?$/i;

const USUAL_CONNECTIONS = 8;
/** Microsoft allows three connections per mailbox. */
const MICROSOFT_CONNECTIONS = 3;

export function connectionsFor({ maxConnections, url = '', host = '' }: SmtpOptions = {}): number {
  const name = URL.canParse(url) ? new URL(url).hostname : host.trim();
  return maxConnections ?? (MICROSOFT.test(name) ? MICROSOFT_CONNECTIONS : USUAL_CONNECTIONS);
}

/** The default OAuth token URL. Microsoft has none, since its URL includes the tenant. */
export function tokenUrlFor(host: string): string | undefined {
  return GOOGLE.test(host) ? 'https://oauth2.googleapis.com/token' : undefined;
}

/** The default scope for the client-credentials grant, used when there is no refresh token. */
export function appScopeFor(host: string): string | undefined {
  if (!MICROSOFT.test(host)) return undefined;
  return `https://outlook.office365.${/\.us\.?$/i.test(host) ? 'us' : 'com'}/.default`;
}

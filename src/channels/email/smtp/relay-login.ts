import { appScopeFor, tokenUrlFor } from './known-hosts.js';
import type { SmtpOptions } from './smtp-options.js';

export interface OAuthClient {
  tokenUrl: string;
  clientId: string;
  clientSecret?: string;
  refreshToken?: string;
  scope?: string;
}

export type Credentials = { user: string } & ({ pass: string } | { oauth: OAuthClient });

export type OptionErrorFactory = (
  option: keyof SmtpOptions,
  setting: string,
  problem: string,
) => Error;

/** A password, an OAuth client or neither. `user` and `pass` may have come from the URL. */
export function resolveCredentials(
  options: SmtpOptions & { host: string },
  invalid: OptionErrorFactory,
): Credentials | undefined {
  const { user, pass, oauthClientId } = options;
  if (!user && (pass || oauthClientId))
    throw invalid('user', 'SMTP_USER', `is required with ${pass ? 'a password' : 'OAuth'}`);
  if (!user) return undefined;
  if (oauthClientId && pass) throw invalid('pass', 'SMTP_PASS', 'cannot be given with OAuth');
  if (oauthClientId) return { user, oauth: resolveClient(options, oauthClientId, invalid) };
  if (!pass) throw invalid('pass', 'SMTP_PASS', 'is required with a user');
  return { user, pass };
}

/** The password, in each form that a reply could echo. */
export function secretsOf(auth: Credentials | undefined): string[] {
  if (!auth || !('pass' in auth)) return [];
  const base64 = (text: string) => Buffer.from(text).toString('base64');
  return [base64(`\0${auth.user}\0${auth.pass}`), base64(auth.pass), auth.pass];
}

export function isLoopback(host: string): boolean {
  return /^(127(\.\d{1,3}){3}|localhost|::1|\[::1\])$/i.test(host);
}

function resolveClient(
  options: SmtpOptions & { host: string },
  clientId: string,
  invalid: OptionErrorFactory,
): OAuthClient {
  const { host, oauthClientSecret: clientSecret, oauthRefreshToken: refreshToken } = options;
  const tokenUrl = options.oauthTokenUrl ?? tokenUrlFor(host) ?? '';
  const url = URL.canParse(tokenUrl) ? new URL(tokenUrl) : undefined;
  if (
    !url ||
    !(url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url.hostname)))
  ) {
    const example = 'https://login.microsoftonline.com/<tenant>/oauth2/v2.0/token';
    throw invalid(
      'oauthTokenUrl',
      'SMTP_OAUTH_TOKEN_URL',
      `must be an https URL, such as ${example}`,
    );
  }
  if (!clientSecret && !refreshToken) {
    throw invalid(
      'oauthClientSecret',
      'SMTP_OAUTH_CLIENT_SECRET',
      'is required with no refresh token',
    );
  }
  const scope = options.oauthScope ?? (refreshToken ? undefined : appScopeFor(host));
  return { tokenUrl, clientId, clientSecret, refreshToken, scope };
}

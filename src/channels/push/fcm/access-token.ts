import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import type { HttpClient } from '../../http/http-client.js';
import { requestToken } from '../../http/oauth.js';
import type { Token } from '../../http/token-cache.js';
import type { ServiceAccount } from './service-account.js';

export const TOKEN_SERVICE = "Google's token service";
const SCOPE = 'https://www.googleapis.com/auth/firebase.messaging';

/** Trades a JWT signed by the service account for an OAuth2 access token. */
export async function fetchAccessToken(
  account: ServiceAccount,
  http: HttpClient,
  clock: Clock,
): Promise<Token> {
  const form = {
    grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
    assertion: await signAssertion(account, Math.floor(clock.now() / 1000)),
  };
  const unavailableCode = 'fcm_token_unavailable';
  const request = { service: TOKEN_SERVICE, url: account.tokenUri, form, unavailableCode, refused };
  return requestToken(request, http, clock);
}

async function signAssertion(account: ServiceAccount, iat: number): Promise<string> {
  const { SignJWT } = await import('jose');
  const { email: iss, tokenUri: aud } = account;
  return new SignJWT({ iss, aud, scope: SCOPE, iat, exp: iat + 3600 })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: account.keyId })
    .sign(account.key);
}

function refused(reason: string | number): SendError {
  const message = `${TOKEN_SERVICE} refused the service account (${reason}); check FCM_CREDENTIALS and this machine's clock`;
  return new SendError('misconfigured', 'fcm_credentials_refused', message);
}

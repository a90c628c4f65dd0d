import { z } from 'zod';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import { statedWaitMs } from '../../../notification/retry-after.js';
import { SIDE_REQUEST_TIMEOUT_MS, type Answer } from '../../http/exchange.js';
import type { HttpClient } from '../../http/http-client.js';
import type { Token } from '../token-cache.js';
import type { ServiceAccount } from './service-account.js';

export const TOKEN_SERVICE = "Google's token service";
const SCOPE = 'https://www.googleapis.com/auth/firebase.messaging';
const RENEW_EARLY_SECONDS = 5 * 60;

const grantSchema = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.number().positive().catch(3600),
});
const refusalSchema = z.object({ error: z.string().regex(/^[a-z_]{1,64}$/) });

/** Trades a JWT signed by the service account for an OAuth2 access token. */
export async function fetchAccessToken(
  account: ServiceAccount,
  http: HttpClient,
  clock: Clock,
): Promise<Token> {
  const now = clock.now();
  const form = new URLSearchParams({
    grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
    assertion: await signAssertion(account, Math.floor(now / 1000)),
  });
  const deadline = new AbortController();
  const cancelDeadline = clock.after(SIDE_REQUEST_TIMEOUT_MS, () => deadline.abort());
  const answer = await http
    .call({
      service: TOKEN_SERVICE,
      url: new URL(account.tokenUri),
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: form.toString(),
      signal: deadline.signal,
    })
    .catch((error: SendError) => {
      // Whatever became of this request, no push has left.
      throw error.kind === 'uncertain'
        ? new SendError('retryable', error.code, error.message)
        : error;
    })
    .finally(cancelDeadline);

  const grant = grantSchema.safeParse(answer.json).data;
  if (answer.status !== 200 || !grant) throw refusal(answer, clock.now());
  const usableSeconds = Math.max(grant.expires_in - RENEW_EARLY_SECONDS, grant.expires_in / 2);
  return { value: grant.access_token, renewAt: now + usableSeconds * 1000 };
}

async function signAssertion(account: ServiceAccount, iat: number): Promise<string> {
  const { SignJWT } = await import('jose');
  const { email: iss, tokenUri: aud } = account;
  return new SignJWT({ iss, aud, scope: SCOPE, iat, exp: iat + 3600 })
    .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: account.keyId })
    .sign(account.key);
}

function refusal(answer: Answer, now: number): SendError {
  const { status } = answer;
  if (status === 200 || status === 408 || status === 429 || status >= 500) {
    const message = `${TOKEN_SERVICE} answered ${status} with no token`;
    const retryAfterMs = statedWaitMs(answer, now);
    return new SendError('retryable', 'fcm_token_unavailable', message, { retryAfterMs });
  }
  const reason = refusalSchema.safeParse(answer.json).data?.error ?? status;
  const message = `${TOKEN_SERVICE} refused the service account (${reason}); check FCM_CREDENTIALS and this machine's clock`;
  return new SendError('misconfigured', 'fcm_credentials_refused', message);
}

import { z } from 'zod';
import type { Clock } from '../../notification/clock.js';
import { SendError } from '../../notification/errors.js';
import { statedWaitMs } from '../../notification/retry-after.js';
import { SIDE_REQUEST_TIMEOUT_MS } from './exchange.js';
import type { HttpClient } from './http-client.js';
import type { Token } from './token-cache.js';

export interface TokenRequest {
  /** What to call the other side in an error. */
  service: string;
  url: string;
  form: Record<string, string>;
  /** The error code to use when the token service is unavailable. */
  unavailableCode: string;
  /** Builds the error for a rejected request, from the OAuth error code or else the HTTP status. */
  refused(reason: string | number): SendError;
}

const RENEW_EARLY_SECONDS = 5 * 60;

const grantSchema = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.coerce.number().positive().catch(3600),
  refresh_token: z.string().optional().catch(undefined),
});
const errorSchema = z.object({ error: z.string().regex(/^[a-z_]{1,64}$/) });

/** Asks an OAuth 2 token service for an access token. Some also replace the refresh token. */
export async function requestToken(
  request: TokenRequest,
  http: HttpClient,
  clock: Clock,
): Promise<Token & { refreshToken?: string }> {
  const { service, url, form } = request;
  const askedAt = clock.now();
  const deadline = new AbortController();
  const cancelDeadline = clock.after(SIDE_REQUEST_TIMEOUT_MS, () => deadline.abort());
  const answer = await http
    .call({
      service,
      url: new URL(url),
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams(form).toString(),
      signal: deadline.signal,
    })
    .catch((error: SendError) => {
      // A token request sends no message, so it is always safe to retry.
      throw error.kind === 'uncertain'
        ? new SendError('retryable', error.code, error.message)
        : error;
    })
    .finally(cancelDeadline);

  const { status, json } = answer;
  const grant = grantSchema.safeParse(json).data;
  if (status === 200 && grant) {
    const usableSeconds = Math.max(grant.expires_in - RENEW_EARLY_SECONDS, grant.expires_in / 2);
    const renewAt = askedAt + usableSeconds * 1000;
    return { value: grant.access_token, renewAt, refreshToken: grant.refresh_token };
  }
  if (status === 200 || status === 408 || status === 429 || status >= 500) {
    const message = `${service} answered ${status} with no token`;
    const retryAfterMs = statedWaitMs(answer, clock.now());
    throw new SendError('retryable', request.unavailableCode, message, { retryAfterMs });
  }
  throw request.refused(errorSchema.safeParse(json).data?.error ?? status);
}

// The response type and connection errors shared by the HTTP/1 and HTTP/2 clients.
import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { SendError, type FailureKind } from '../../notification/errors.js';
import { ProxyError } from './proxy-settings.js';

export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  /** The parsed body, or undefined if it is not JSON, is too long or is truncated. */
  json: unknown;
  /** The body, or '' if it is too long or truncated. */
  text: string;
}

/**
 * The timeout for requests outside a send's deadline, such as credential checks and token fetches.
 */
export const SIDE_REQUEST_TIMEOUT_MS = 10_000;

const MAX_BODY_BYTES = 64 * 1024;
const TLS_ERROR = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|^EPROTO$|^ERR_(SSL|TLS)_/;
const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/;

/** Never throws, because the status code has already determined the outcome. */
export async function readBody(body: Readable): Promise<Pick<Answer, 'json' | 'text'>> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  let text = '';
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      if ((bytes += chunk.length) > MAX_BODY_BYTES) return { json: undefined, text };
      chunks.push(chunk);
    }
    text = Buffer.concat(chunks).toString();
    return { json: text ? JSON.parse(text) : undefined, text };
  } catch {
    return { json: undefined, text };
  }
}

/**
 * The error for a request that was never sent. Keeps only the code of `error`, whose text may hold
 * a URL.
 */
export function notSent(service: string, error?: NodeJS.ErrnoException): SendError {
  if (error instanceof ProxyError) {
    const message = `Could not connect to ${service}: ${error.message}`;
    return error.temporary
      ? new SendError('retryable', 'connection_failed', message)
      : new SendError('misconfigured', 'proxy_refused', message);
  }
  const code = error?.code ?? 'closed';
  if (!TLS_ERROR.test(code)) {
    return new SendError(
      'retryable',
      'connection_failed',
      `Could not connect to ${service} (${code})`,
    );
  }
  const advice = UNKNOWN_ISSUER.test(code)
    ? '; to trust a private CA, set NODE_EXTRA_CA_CERTS in the environment that starts the service'
    : '';
  return new SendError(
    'misconfigured',
    'tls_failed',
    `TLS with ${service} failed (${code})${advice}`,
  );
}

export function interrupted(service: string): SendError {
  const message = `The connection to ${service} broke before it answered`;
  return new SendError('uncertain', 'connection_lost', message);
}

export function timedOut(service: string, requestLeft: boolean): SendError {
  return requestLeft
    ? new SendError('uncertain', 'timeout', `${service} did not answer in time`)
    : new SendError('retryable', 'timeout', `${service} could not be reached in time`);
}

/**
 * A 503 means the request was not processed; after any other 5xx the message may have been queued.
 */
export function serverErrorKind(status: number): FailureKind {
  return status === 503 ? 'retryable' : 'uncertain';
}

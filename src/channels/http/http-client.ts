import http from 'node:http';
import https from 'node:https';
import { HttpAgent, HttpsAgent } from './agents.js';
import { interrupted, notSent, readBody, timedOut, type Answer } from './exchange.js';
import { proxyFor } from './proxy-settings.js';
import { proxyRejection } from './proxy-tunnel.js';

export interface Call {
  /** What to call the other side in an error, since the URL may be a secret. */
  service: string;
  url: URL;
  /** POST unless given. */
  method?: string;
  headers: http.OutgoingHttpHeaders;
  body: string | Buffer;
  signal?: AbortSignal;
}

/** Idle sockets are closed early, before a send can race a load balancer's closing them. */
const POOL = { keepAlive: true, maxSockets: 128, timeout: 15_000 };

/**
 * HTTP client with connection pooling and proxy support, which follows no redirects. Used instead
 * of `fetch`, which cannot tell whether a failed request was sent (`uncertain`) or not
 * (`retryable`).
 */
export class HttpClient {
  private readonly plain = new HttpAgent(POOL);
  private readonly secure = new HttpsAgent(POOL);

  /** Rejects with a `SendError` if there is no answer. */
  async call(call: Call): Promise<Answer> {
    const { service, url, signal } = call;
    if (signal?.aborted) throw timedOut(service, false);
    let proxy: URL | undefined;
    try {
      proxy = proxyFor(url);
    } catch (error) {
      throw notSent(service, error as Error);
    }
    const answer = await this.exchange(call);
    // For plain HTTP there is no tunnel, so the proxy's 407 arrives as the response.
    if (proxy && answer.status === 407) throw notSent(service, proxyRejection(proxy, 407));
    return answer;
  }

  close(): void {
    this.plain.destroy();
    this.secure.destroy();
  }

  private exchange({
    service,
    url,
    method = 'POST',
    headers,
    body,
    signal,
  }: Call): Promise<Answer> {
    const isSecure = url.protocol === 'https:';
    const request = isSecure
      ? https.request(url, { method, headers, agent: this.secure })
      : http.request(url, { method, headers, agent: this.plain });

    return new Promise((resolve, reject) => {
      let stage: 'connecting' | 'sent' | 'answered' = 'connecting';
      const abort = () => {
        if (stage !== 'answered') reject(timedOut(service, stage === 'sent'));
        request.destroy();
      };
      signal?.addEventListener('abort', abort);
      request.on('close', () => signal?.removeEventListener('abort', abort));

      request.on('socket', (socket) => {
        if (socket.connecting) {
          socket.once(isSecure ? 'secureConnect' : 'connect', () => (stage = 'sent'));
        } else if (!socket.destroyed) {
          stage = 'sent';
        }
      });
      request.on('error', (error) => {
        if (stage === 'connecting') reject(notSent(service, error));
        if (stage === 'sent') reject(interrupted(service));
      });
      request.on('response', (response) => {
        stage = 'answered';
        const { statusCode: status = 0, headers } = response;
        resolve(readBody(response).then((read) => ({ status, headers, ...read })));
      });
      request.end(body);
    });
  }
}

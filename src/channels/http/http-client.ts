import http from 'node:http';
import https from 'node:https';
import { interrupted, notSent, readBody, timedOut, type Answer } from './exchange.js';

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
 * Calls a provider over pooled connections and follows no redirect. `fetch` cannot tell whether a failed
 * request had left, which is the difference between `retryable` and `uncertain`.
 */
export class HttpClient {
  private readonly plain = new http.Agent(POOL);
  private readonly secure = new https.Agent(POOL);

  call({ service, url, method = 'POST', headers, body, signal }: Call): Promise<Answer> {
    if (signal?.aborted) return Promise.reject(timedOut(service, false));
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

  close(): void {
    this.plain.destroy();
    this.secure.destroy();
  }
}

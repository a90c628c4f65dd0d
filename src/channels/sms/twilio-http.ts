import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import type { RequestClient } from 'twilio';
import { SendError } from '../../notification/errors.js';

export type TwilioRequest = Parameters<RequestClient['request']>[0];

export interface TwilioResponse {
  statusCode: number;
  headers: IncomingMessage['headers'];
  body: Record<string, unknown>;
}

/** `timeout` closes idle sockets before a load balancer does so under a request. */
const POOL = { keepAlive: true, maxSockets: 128, timeout: 15_000 };

/**
 * Carries the SDK's requests. Its own client cannot abort one, hides Retry-After, and does not tell
 * whether a failed request had left, which decides between `retryable` and `uncertain`.
 */
export class TwilioHttp {
  private readonly plain = new http.Agent(POOL);
  private readonly secure = new https.Agent(POOL);

  async request(call: TwilioRequest, signal?: AbortSignal): Promise<TwilioResponse> {
    const isSecure = call.uri.startsWith('https:');
    const request = (isSecure ? https : http).request(call.uri, {
      agent: isSecure ? this.secure : this.plain,
      method: call.method,
      headers: call.headers,
      auth: `${call.username}:${call.password}`,
      signal,
    });
    let connected = false;
    request.once('socket', (socket) => {
      connected = !socket.connecting;
      if (!connected) socket.once(isSecure ? 'secureConnect' : 'connect', () => (connected = true));
    });

    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        request.on('response', resolve).on('error', reject);
        // A request that still waits for a socket would report its abort only once it has one.
        signal?.addEventListener('abort', reject, { once: true });
        request.end(new URLSearchParams(call.data as Record<string, string>).toString());
      });
      const { statusCode = 0, headers } = response;
      return { statusCode, headers, body: parseObject(await text(response)) };
    } catch (error) {
      const code = signal?.aborted ? 'timeout' : 'connection_failed';
      const cause = signal?.aborted ? 'no answer in time' : (error as NodeJS.ErrnoException).code;
      throw connected
        ? new SendError('uncertain', code, `Twilio did not confirm the request (${cause})`)
        : new SendError('retryable', code, `Twilio could not be reached (${cause})`);
    }
  }

  close(): void {
    this.plain.destroy();
    this.secure.destroy();
  }
}

/** A proxy in between may answer with HTML, or with nothing. */
function parseObject(json: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json) as object) };
  } catch {
    return {};
  }
}

import { connect, constants, type ClientHttp2Session, type OutgoingHttpHeaders } from 'node:http2';
import type { Socket } from 'node:net';
import tls from 'node:tls';
import type { Clock } from '../../../notification/clock.js';
import { SendError } from '../../../notification/errors.js';
import { interrupted, notSent, readBody, timedOut, type Answer } from '../../http/exchange.js';
import { proxyFor } from '../../http/proxy-settings.js';
import { openTunnel, tlsOptionsFor } from '../../http/proxy-tunnel.js';

export interface ApnsRequest {
  headers: OutgoingHttpHeaders;
  body: string;
  signal?: AbortSignal;
}

const CONNECT_TIMEOUT_MS = 10_000;
const KEEP_ALIVE_MS = 60_000;

/**
 * One HTTP/2 connection to APNs. Calls `onChange` when a stream may be free or the connection ends.
 */
export class ApnsConnection {
  /** True once the connection takes no new requests. It closes after its last response. */
  retired = false;
  /** Set if the connection ended before carrying any request. */
  failure?: SendError;

  /** Undefined while the proxy tunnel is being opened. */
  private session?: ClientHttp2Session;
  private readonly cancelConnectTimeout: () => void;
  /** 0 until the server sends its stream limit, which APNs initially sets to 1. */
  private maxStreams = 0;
  private streams = 0;
  private used = false;
  private lastAcceptedStream = Infinity;

  constructor(
    origin: string,
    clock: Clock,
    private readonly onChange: () => void,
  ) {
    this.cancelConnectTimeout = clock.after(CONNECT_TIMEOUT_MS, () =>
      this.end(timedOut('APNs', false)),
    );
    this.open(new URL(origin)).catch((error: Error) => this.end(notSent('APNs', error)));
  }

  private async open(origin: URL): Promise<void> {
    const proxy = proxyFor(origin);
    const tunnel = proxy && (await openTunnel(proxy, origin));
    if (this.retired) return void tunnel?.destroy();
    this.session = connect(origin, tunnel && { createConnection: () => secured(tunnel, origin) })
      // Probes keep a firewall from dropping an idle connection unannounced.
      .on('connect', (_session, socket) => socket.setKeepAlive(true, KEEP_ALIVE_MS))
      .on('remoteSettings', ({ maxConcurrentStreams = 1 }) => {
        this.maxStreams = maxConcurrentStreams;
        this.onChange();
      })
      .on('goaway', (_code, lastStreamId) => {
        this.lastAcceptedStream = lastStreamId;
        this.end(notSent('APNs'));
      })
      .on('error', (error) => this.end(notSent('APNs', error)))
      .on('close', () => this.end(notSent('APNs')));
  }

  get hasRoom(): boolean {
    const { closed, destroyed } = this.session ?? { closed: true };
    return !closed && !destroyed && this.streams < this.maxStreams;
  }

  get isUnused(): boolean {
    return !this.used;
  }

  async post(request: ApnsRequest): Promise<Answer> {
    const { session } = this;
    if (!session) throw notSent('APNs');
    this.cancelConnectTimeout();
    this.used = true;
    if (this.streams++ === 0) session.ref();
    try {
      return await this.exchange(session, request);
    } finally {
      // An idle connection must not keep a script from exiting.
      if (--this.streams === 0) session.unref();
      if (this.retired) this.retire();
      this.onChange();
    }
  }

  retire(): void {
    this.retired = true;
    this.cancelConnectTimeout();
    if (this.streams === 0) this.session?.destroy();
  }

  private end(failure: SendError): void {
    if (!this.used) this.failure ??= failure;
    this.retire();
    this.onChange();
  }

  private exchange(
    session: ClientHttp2Session,
    { headers, body, signal }: ApnsRequest,
  ): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const stream = session.request({ ':method': 'POST', ...headers });
      let answered = false;
      const abort = () => {
        // A timeout may mean a dead connection, so do not reuse it.
        this.retire();
        if (!answered) reject(timedOut('APNs', true));
        stream.close(constants.NGHTTP2_CANCEL);
        stream.destroy();
      };
      const fail = () => {
        if (answered) return;
        const refused =
          stream.rstCode === constants.NGHTTP2_REFUSED_STREAM ||
          (stream.id ?? 0) > this.lastAcceptedStream;
        reject(
          refused
            ? new SendError('retryable', 'stream_refused', 'APNs turned the request away unread')
            : interrupted('APNs'),
        );
      };
      signal?.addEventListener('abort', abort);
      stream
        .on('response', (headers) => {
          answered = true;
          const status = headers[':status'] ?? 0;
          resolve(readBody(stream).then((read) => ({ status, headers, ...read })));
        })
        .on('error', fail)
        .on('close', () => {
          signal?.removeEventListener('abort', abort);
          fail();
        })
        .end(body);
    });
  }
}

function secured(socket: Socket, origin: URL): Socket {
  if (origin.protocol !== 'https:') return socket;
  return tls.connect({ ...tlsOptionsFor(origin), socket, ALPNProtocols: ['h2'] });
}

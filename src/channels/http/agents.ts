// Agents that follow HTTPS_PROXY, HTTP_PROXY and NO_PROXY. Node 20 has no proxy support, and Node
// 24 configures its own before .env is read.
import http from 'node:http';
import https from 'node:https';
import { isIPv6, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { proxyFor } from './proxy-settings.js';
import { connectToProxy, openTunnel, proxyLogin, waitFor } from './proxy-tunnel.js';

type Connected = (error: Error | null, socket: Duplex) => void;

declare module 'http' {
  interface Agent {
    /** Assigns a request to the agent. Missing from Node's type definitions. */
    addRequest(request: ClientRequest, options: ClientRequestArgs): void;
  }
}

/** Reaches an https:// URL through a tunnel, so the proxy sees only its host and port. */
export class HttpsAgent extends https.Agent {
  override createConnection(options: https.RequestOptions, connected?: Connected) {
    const target = originOf('https:', options);
    const proxy = proxyFor(target);
    if (!proxy) return super.createConnection(options, connected);
    return handOver(this.connectThrough(proxy, target, options), connected);
  }

  /** Resolves after the TLS handshake, so that a handshake failure counts as an unsent request. */
  private async connectThrough(proxy: URL, target: URL, options: https.RequestOptions) {
    const tunneled = { ...options, socket: await openTunnel(proxy, target) };
    const socket = super.createConnection(tunneled) as Socket;
    await waitFor(socket, 'secureConnect');
    return socket;
  }
}

/** Gives the proxy the whole request for an http:// URL, as most proxies tunnel only to port 443. */
export class HttpAgent extends http.Agent {
  override addRequest(request: http.ClientRequest, options: http.ClientRequestArgs): void {
    const target = originOf('http:', options);
    const proxy = proxyFor(target);
    if (proxy) {
      request.path = target.origin + request.path;
      for (const [name, value] of Object.entries(proxyLogin(proxy))) request.setHeader(name, value);
    }
    super.addRequest(request, options);
  }

  override createConnection(options: http.ClientRequestArgs, connected?: Connected) {
    const proxy = proxyFor(originOf('http:', options));
    if (!proxy) return super.createConnection(options, connected);
    return handOver(connectToProxy(proxy), connected);
  }
}

/** An agent whose `createConnection` returns nothing waits for the callback. */
function handOver(connecting: Promise<Socket>, connected?: Connected): undefined {
  connecting.then(
    (socket) => connected?.(null, socket),
    (error: Error) => connected?.(error, undefined as never),
  );
  return undefined;
}

function originOf(protocol: string, { host, port }: http.ClientRequestArgs): URL {
  return new URL(`${protocol}//${isIPv6(host ?? '') ? `[${host}]` : host}:${port}`);
}

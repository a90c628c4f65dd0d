import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import net, { type Socket } from 'node:net';
import { unescape } from 'node:querystring';
import tls from 'node:tls';
import { addressOf, ProxyError } from './proxy-settings.js';

const TIMEOUT_MS = 10_000;

/** A connection to the proxy itself. Rejects with a `ProxyError`. */
export async function connectToProxy(proxy: URL): Promise<Socket> {
  const secure = proxy.protocol === 'https:';
  const socket = secure ? tls.connect(tlsOptionsFor(proxy)) : net.connect(addressOf(proxy));
  await waitFor(socket, secure ? 'secureConnect' : 'connect').catch(unreachable(proxy));
  return socket.setNoDelay(true);
}

/**
 * Opens a CONNECT tunnel to `target`. Rejects with a `ProxyError` if the proxy denies it.
 * https-proxy-agent would pass the denial on as the target's response, and a 404 would then
 * unregister a device.
 */
export async function openTunnel(proxy: URL, target: URL): Promise<Socket> {
  const socket = await connectToProxy(proxy);
  const authority = `${target.hostname}:${addressOf(target).port}`;
  const asking = request({
    method: 'CONNECT',
    path: authority,
    headers: { host: authority, ...proxyLogin(proxy) },
    createConnection: () => socket,
  }).end();
  const [{ statusCode = 0 }, , head] = (await waitFor(asking, 'connect').catch(
    unreachable(proxy),
  )) as [IncomingMessage, Socket, Buffer];
  if (statusCode < 200 || statusCode >= 300) {
    socket.destroy();
    throw proxyRejection(proxy, statusCode);
  }
  if (head.length > 0) socket.unshift(head);
  return socket;
}

export function proxyLogin({ username, password }: URL): Record<string, string> {
  if (!username && !password) return {};
  const login = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  return { 'proxy-authorization': `Basic ${login}` };
}

export function proxyRejection(proxy: URL, status: number): ProxyError {
  const temporary = status >= 500 || [404, 408, 429].includes(status);
  const cause = [401, 407].includes(status) ? 'the login in its URL' : 'its rules, or NO_PROXY';
  const advice = temporary ? '' : `; check ${cause}`;
  return new ProxyError(`the proxy at ${proxy.host} answered ${status}${advice}`, temporary);
}

/** The certificate is checked against `host`. An IP address may not be sent as a server name. */
export function tlsOptionsFor(url: URL): tls.ConnectionOptions {
  const address = addressOf(url);
  return { ...address, servername: net.isIP(address.host) ? undefined : address.host };
}

/** Resolves with the event's arguments. Destroys the stream if the event does not fire in time. */
export async function waitFor(
  stream: NodeJS.EventEmitter & { destroy(error: Error): unknown },
  event: string,
): Promise<unknown[]> {
  const giveUp = () => stream.destroy(Object.assign(new Error('Timed out'), { code: 'ETIMEDOUT' }));
  const timer = setTimeout(giveUp, TIMEOUT_MS);
  return once(stream, event).finally(() => clearTimeout(timer));
}

function unreachable(proxy: URL) {
  return ({ code = 'closed' }: NodeJS.ErrnoException): never => {
    throw new ProxyError(`the proxy at ${proxy.host} could not be used (${code})`, true);
  };
}

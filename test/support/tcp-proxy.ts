import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

/**
 * Stands between a client and the server at `target`, and breaks the network on request. A
 * connection that met an outage stays dead after it, as when a database fails over.
 */
export async function startTcpProxy(target: string) {
  const { hostname, port } = new URL(target);
  const sockets = new Set<Socket>();
  let state: 'open' | 'reset' | 'blackhole' = 'open';

  function track(socket: Socket) {
    sockets.add(socket.setNoDelay(true));
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  }

  // Half-open, so that in a blackhole even a goodbye gets no answer.
  const server = createServer({ allowHalfOpen: true }, (client) => {
    track(client);
    if (state === 'reset') return void client.resetAndDestroy();
    if (state === 'blackhole') return void client.resume();
    const upstream = track(connect({ host: hostname, port: Number(port || 5432) }));
    client.pipe(upstream).pipe(client);
    client.on('close', () => state === 'open' && upstream.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const listening = (server.address() as AddressInfo).port;
  const host = `127.0.0.1:${listening}`;

  return {
    url: Object.assign(new URL(target), { host }).href,
    /** `reset` refuses loudly. `blackhole` swallows every byte and says nothing. */
    cut(how: 'reset' | 'blackhole') {
      state = how;
      for (const socket of sockets) {
        if (how === 'reset') socket.destroy();
        else socket.unpipe().resume();
      }
    },
    /** Swallows what today's clients send, while they go on hearing the server. */
    mute() {
      for (const socket of sockets) if (socket.localPort === listening) socket.unpipe().resume();
    },
    mend: () => void (state = 'open'),
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

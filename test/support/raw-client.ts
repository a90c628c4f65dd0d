import { once } from 'node:events';
import { connect } from 'node:net';
import { afterTest } from './cleanup.js';

/** Opens a connection, writes `start` to it, and leaves the rest to the test. */
export async function rawClient(url, start = '') {
  const { hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname);
  afterTest(() => socket.destroy());
  let received = '';
  socket.on('data', (text) => (received += text)).on('error', () => {});
  const closed = new Promise<string>((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  socket.write(start);
  return { socket, closed, received: () => received };
}

/** The head of a POST /notify whose body is still to come. */
export function uploadHead(framing) {
  return `POST /notify HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n${framing}\r\n\r\n`;
}

import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterTest } from './cleanup.js';

/**
 * An HTTP server until the test ends. It keeps its `requests`, and `answer(request, index)` gives
 * `{ status, headers, body }`, `'reset'` or `'hang'` for each.
 */
export async function httpStub(answer = (_request, _index) => ({ status: 200 })) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const request = { method, url, headers, body: await text(incoming), at: Date.now() };
    const reply = await answer(request, requests.push(request) - 1);
    if (reply === 'reset') incoming.socket.destroy();
    else if (reply !== 'hang') response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close().closeAllConnections());
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, requests };
}

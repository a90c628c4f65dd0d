// What the fakes of chat services and Vonage share: a server on loopback that keeps what it is sent.
//
//   fake.messages     each valid message that was taken
//   fake.requests     each {method, url, headers, json}, valid or not
//   fake.behave       (message) => nothing to take it, {status, headers?, body?} to refuse it, or
//                     'hang' to take it and never answer; may be async
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** `route(request)` gives a reply, or `{message, reply}` for a message that passes its checks. */
export async function startVendorServer(route) {
  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    // A sender that is killed mid-request leaves half a body.
    const body = await text(incoming).catch(() => undefined);
    if (body === undefined) return;
    const isJson = /^application\/json\b/.test(headers['content-type'] ?? '');
    const request = { method, url, headers, json: isJson ? JSON.parse(body) : undefined };
    fake.requests.push(request);

    let reply = await route(request);
    if (reply.message) {
      const action = await fake.behave(reply.message);
      if (typeof action !== 'object') fake.messages.push(reply.message);
      if (action === 'hang') return;
      reply = typeof action === 'object' ? action : reply.reply;
    }
    const asJson = typeof reply.body === 'object';
    response
      .writeHead(reply.status, {
        ...(asJson && { 'content-type': 'application/json' }),
        ...reply.headers,
      })
      .end(asJson ? JSON.stringify(reply.body) : reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const fake = {
    url: `http://127.0.0.1:${server.address().port}`,
    messages: [],
    requests: [],
    behave: (_message): unknown => undefined,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return fake;
}

/** Whether an object has only these fields, which are given with spaces between them. */
export function hasOnly(object, fields) {
  return Object.keys(object).every((key) => fields.split(/\s+/).includes(key));
}

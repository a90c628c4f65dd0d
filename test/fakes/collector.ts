// An OpenTelemetry collector on loopback that keeps the spans it is sent over OTLP/HTTP as JSON.
//
//   const collector = await startCollectorFake();
//   collector.settings   for the service
//   collector.spans      as sent, with `attributes` and `resource` as plain objects
//   collector.raw        every byte received
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

export async function startCollectorFake() {
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.url !== '/v1/traces') return void response.writeHead(404).end();
    fake.raw += body;
    if (request.headers['content-type'] === 'application/x-protobuf') return void response.end();
    for (const { resource, scopeSpans } of JSON.parse(body).resourceSpans) {
      for (const span of scopeSpans.flatMap(({ spans }) => spans)) {
        fake.spans.push({ ...span, attributes: plain(span), resource: plain(resource) });
      }
    }
    response.writeHead(200, { 'content-type': 'application/json' }).end('{}');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  const fake = {
    url,
    settings: { OTEL_EXPORTER_OTLP_ENDPOINT: url },
    spans: [],
    raw: '',
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };
  return fake;
}

function plain({ attributes }) {
  return Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));
}

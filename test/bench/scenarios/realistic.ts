import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createDatabase } from '../../support/database.js';
import { until } from '../../support/until.js';
import { ADMIN_KEY, cpuSeconds, holding, residentMegabytes, startOurs } from '../contenders.js';
import { call, CALLERS, KEY, rateOf, scaled, sendThrough } from '../load.js';
import { alternate } from '../report.js';
import { startSink } from '../smtp-sink.js';

const MAILS = scaled(3000);
const USERS = 1000;
const ENGINES = process.env.BENCH_ENGINES?.split(',') ?? ['sqlite', 'postgres'];
/** Copies of dist/ to compare, such as one with a speed trick and one without. */
const BUILDS = process.env.BENCH_BUILDS?.split(',') ?? ['dist'];

const CELL =
  'padding:12px 24px;font-family:Helvetica,Arial,sans-serif;font-size:15px;line-height:22px;color:#333333';
const row = (html) => `<tr><td style="${CELL}">${html}</td></tr>\n`;
const LAYOUT = {
  html: `<!doctype html><html><head><style>@media (max-width:600px){.page{width:100%!important}}</style></head>
<body><table class="page" role="presentation" width="600">${row('<img src="https://example.com/logo.png" alt="Shop">')}
<tr><td>{{ content }}</td></tr>${row('<a href="{{ unsubscribe_url }}">Unsubscribe</a>')}</table></body></html>`,
};
/** About 20 kB, as a designed mail is. */
const RECEIPT = {
  layout: 'brand',
  subject: 'Your order {{ order }}',
  html: `<table role="presentation" width="100%">${row('Hello {{ user.name }}, thank you for order {{ order }}.')}
{% for item in items %}${row('{{ item.name }}: {{ item.price | currency: "EUR" }}')}{% endfor %}
${row('You can <a href="https://example.com/help">return any item</a> within thirty days, free of charge.').repeat(84)}</table>`,
};
const ITEMS = ['Tea', 'Teapot', 'Cups'].map((name, index) => ({ name, price: 9.5 * (index + 1) }));

/** Receipts to stored users, from a template in a layout, with a category, a key and a status webhook. */
export async function realistic() {
  const names = ENGINES.flatMap((engine) => BUILDS.map((build) => `${engine} ${build}`));
  await alternate(names, (name) => holding((hold) => measure(hold, ...name.split(' '))), 5);
}

async function measure(hold, engine?, build?) {
  const sink = await hold(startSink());
  const receiver = await hold(startReceiver());
  const settings = {
    SMTP_URL: sink.url,
    PUBLIC_URL: 'https://notify.example.com',
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
  };
  const service = await startOurs(
    hold,
    await hold(createDatabase(engine)),
    settings,
    undefined,
    build,
  );
  await prepare(service.url);

  async function run() {
    const figures = await sendThrough(service.url, sink, MAILS, post);
    await until(() => receiver.events >= sink.count, { timeoutMs: 120_000 });
    return figures;
  }
  // With no warm-up, V8 is still compiling while it is measured.
  await run();
  const cpuBefore = await cpuSeconds(service);
  const { delivered } = await run();
  const cpuMs = (((await cpuSeconds(service)) - cpuBefore) / MAILS) * 1000;
  return { delivered, cpuMs, megabytes: await residentMegabytes(service) };
}

async function prepare(url) {
  const put = (path, body) => call(url + path, body, ADMIN_KEY, { method: 'PUT' });
  await put('/templates/brand', LAYOUT);
  await put('/templates/receipt', RECEIPT);
  const rows = Array.from({ length: USERS }, (_, id) => ({
    id: String(id),
    name: `User ${id}`,
    email: `user${id}@example.com`,
  }));
  await call(`${url}/imports/users`, { rows }, ADMIN_KEY);
}

function post(url, count) {
  return rateOf(count, CALLERS, (order) => {
    const request = {
      user: { id: String(order % USERS) },
      template: 'receipt',
      category: 'orders',
      variables: { order, items: ITEMS },
    };
    return call(`${url}/notify`, request, KEY, {
      extraHeaders: { 'idempotency-key': randomUUID() },
    });
  });
}

async function startReceiver() {
  const server = createServer((request, response) => {
    request.resume().on('end', () => {
      receiver.events++;
      response.writeHead(204).end();
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const receiver = {
    url: `http://127.0.0.1:${server.address().port}`,
    events: 0,
    close: () => server.close().closeAllConnections(),
  };
  return receiver;
}

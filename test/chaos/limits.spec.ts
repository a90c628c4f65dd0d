import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import { LIMITS } from '../../src/notification/limits.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { rawClient, uploadHead } from '../support/raw-client.js';
import { until } from '../support/until.js';

const MIB = 1024 * 1024;
/** Past this the process dies, and the test with it. */
const HEAP_MIB = 256;

jest.setTimeout(400_000);

async function capped(env = {}) {
  const command = [process.execPath, `--max-old-space-size=${HEAP_MIB}`, resolve('dist/main.js')];
  return launch({ DATABASE_URL: (await emptyDatabase()).url, ...env }, { command });
}

const later = { sendAt: new Date(Date.now() + 3_600_000).toISOString() };
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const entries = (length) => Object.fromEntries(many(length, (index) => [`x-${index}`, 'x']));
const nested = (levels) => (levels === 0 ? 1 : { a: nested(levels - 1) });
const file = (bytes) => ({ filename: 'a.bin', content: randomBytes(bytes).toString('base64') });
const devices = (length) => many(length, (index) => ({ provider: 'fcm', token: `t${index}` }));
const saying = (message) => email({ message: { text: 'Hi', ...message } });
const mailWith = (part) => saying({ email: part });

/** For each limit: the field that is blamed, and a request of a given size. */
const FIELDS = {
  attachmentBytes: ['message.email.attachments', (n) => mailWith({ attachments: [file(n)] })],
  attachments: [
    'message.email.attachments',
    (n) => mailWith({ attachments: many(n, () => file(1)) }),
  ],
  textLength: ['message.text', (n) => saying({ text: 'x'.repeat(n) })],
  lineLength: ['metadata.note', (n) => email({ metadata: { note: 'x'.repeat(n) } })],
  labelLength: ['user.name', (n) => email({ user: { ...ADA, name: 'x'.repeat(n) } })],
  nesting: ['message.data', (n) => saying({ data: nested(n) })],
  copyRecipients: ['message.email.cc', (n) => mailWith({ cc: many(n, (i) => `${i}@example.com`) })],
  headers: ['message.email.headers', (n) => mailWith({ headers: entries(n) })],
  devices: ['user.devices', (n) => email({ method: 'push', user: { devices: devices(n) } })],
  methods: ['method', (n) => email({ method: many(n, () => 'email') })],
  mapEntries: ['metadata', (n) => email({ metadata: entries(n) })],
} as const;

test('each field is taken at its limit, and refused by name just past it', async () => {
  const service = await capped();
  for (const [limit, [path, requestOf]] of Object.entries(FIELDS)) {
    const { status } = await service.post('/notify', { ...requestOf(LIMITS[limit]), ...later });
    expect({ limit, status }).toEqual({ limit, status: 202 });
    const { body } = await service.post('/notify', requestOf(LIMITS[limit] + 1));
    const message = expect.stringContaining(String(LIMITS[limit]));
    expect(body).toMatchObject({ status: 400, errors: [{ path, message }] });
  }

  const batchOf = (length) =>
    service.post('/notify/batch', { notifications: many(length, () => email(later)) });
  expect((await batchOf(LIMITS.batch)).body.results.at(-1).status).toBe(202);
  expect((await batchOf(LIMITS.batch + 1)).body.errors).toMatchObject([{ path: 'notifications' }]);
});

test('bodies that would swell in memory are refused', async () => {
  const service = await capped();
  const codeOf = async (body) => (await service.post('/notify', body)).body.code;
  expect(await codeOf(' '.repeat(LIMITS.bodyBytes + 1))).toBe('body_too_large');
  expect(await codeOf('['.repeat(LIMITS.bodyBytes))).toBe('too_deep');
  expect(await codeOf(`[${'{},'.repeat(5_000_000)}0]`)).toBe('body_too_large');

  const wrong = email({ user: { devices: many(LIMITS.jsonValues - 100, () => 0) } });
  const { body } = await service.post('/notify', wrong);
  expect(body.status).toBe(400);
  expect(body.errors.length).toBeLessThanOrEqual(50);

  const announced = await rawClient(service.url, uploadHead(`Content-Length: ${2 ** 40}`));
  const chunked = await rawClient(service.url, uploadHead('Transfer-Encoding: chunked'));
  for (let sent = 0; sent <= LIMITS.bodyBytes; sent += MIB) {
    chunked.socket.write(`${MIB.toString(16)}\r\n${' '.repeat(MIB)}\r\n`);
  }
  for (const client of [announced, chunked]) {
    expect(await until(client.received)).toMatch(/^HTTP\/1.1 413/);
  }
  const padded = await service.get('/strategies', { 'x-padding': 'x'.repeat(20_000) });
  expect(padded.status).toBe(431);
  expect((await service.send(email())).status).toBe('sent');
});

test('a small batch cannot fan out without bound', async () => {
  const service = await capped();
  await service.put('/users/ada', { devices: devices(LIMITS.devices) });
  const push = { method: 'push', user: { id: 'ada' }, message: 'Hi', ...later };
  const { body } = await service.post('/notify/batch', {
    notifications: many(LIMITS.batch, () => push),
  });
  const taken = body.results.filter(({ status }) => status === 202);
  expect(taken).toHaveLength(LIMITS.batchDeliveries / LIMITS.devices);
  expect(body.results.at(-1).problem).toMatchObject({ code: 'batch_too_large' });
  expect((await service.get('/notifications?limit=200')).status).toBe(200);
});

test('slow clients are cut off, and hold up no one meanwhile', async () => {
  const service = await capped();
  const upload = `${uploadHead(`Content-Length: ${LIMITS.bodyBytes}`)}{`;
  const starts = [...many(100, () => 'POST /notify HT'), '', upload, upload];
  const slow = await Promise.all(starts.map((start) => rawClient(service.url, start)));
  const drip = setInterval(() => slow.at(-1).socket.write(' '), 500).unref();

  expect((await service.send(email())).status).toBe('sent');
  const large = mailWith({ attachments: [file(MIB)] });
  expect((await service.post('/notify', large)).body).toMatchObject({ status: 503, code: 'busy' });

  for (const { closed } of slow) expect(await closed).toMatch(/^HTTP\/1.1 408/);
  clearInterval(drip);
  await until(async () => (await service.post('/notify', large)).status === 202);
});

test('many large uploads, and then their backlog, fit in memory', async () => {
  const [uploads, atOnce] = [30, 10];
  const { url } = await emptyDatabase();
  let arrived = 0;
  const smtp = await closing(startSmtpFake({ behave: () => 'hang' }));
  const env = { ...smtp.settings, EMAIL_FROM: 'shop@example.com', DATABASE_URL: url };
  const body = Buffer.from(
    JSON.stringify(mailWith({ attachments: [file(LIMITS.attachmentBytes)] })),
  );
  expect(uploads * body.length).toBeGreaterThan(1.5 * HEAP_MIB * MIB);

  const api = await capped(env);
  const burst = await Promise.all(many(atOnce, () => api.post('/notify', body)));
  const refused = burst.filter(({ status }) => status !== 202);
  expect(new Set(refused.map((answer) => answer.body.code))).toEqual(new Set(['busy']));
  for (let taken = atOnce - refused.length; taken < uploads; taken++) await api.accept(body);
  await api.kill('SIGKILL');

  smtp.behave = ({ mail }) => {
    if (mail?.raw.length > LIMITS.attachmentBytes) arrived++;
    smtp.mails.length = 0;
    return 'accept';
  };
  const worker = await capped(env);
  await until(() => arrived === uploads || worker.child.signalCode, { timeoutMs: 200_000 });
  expect(arrived).toBe(uploads);
});

import { inspect } from 'node:util';
import { httpStub } from '../../test/support/http-stub.js';
import { until } from '../../test/support/until.js';
import { NotifyApiError, NotifyClient, NotifyConnectionError } from './index.js';

const REQUEST = { user: { email: 'ada@example.com' }, message: 'Hi' };
const ACCEPTED = { status: 202, body: '{"id":"1"}' };

function problem(status, headers = {}) {
  return { status, headers, body: JSON.stringify({ status, code: 'some_code', detail: 'Why' }) };
}

/** A client whose server gives these answers in turn, and then the last one for ever. */
async function answered(answers, options = {}) {
  const stub = await httpStub((_, index) => answers[index] ?? answers.at(-1));
  return { ...stub, client: new NotifyClient({ baseUrl: stub.url, ...options }) };
}

const keysOf = (requests) => new Set(requests.map(({ headers }) => headers['idempotency-key']));

it('keeps one key and body across retries, and makes a new key for the next call', async () => {
  const { client, requests } = await answered(['reset', { status: 502, body: '<h1>' }, ACCEPTED]);
  const request = { ...REQUEST };
  const sending = client.notify(request);
  request.message = 'Changed meanwhile';

  expect(await sending).toEqual({ id: '1' });
  expect(requests.map(({ body }) => JSON.parse(body))).toEqual([REQUEST, REQUEST, REQUEST]);
  expect([...keysOf(requests)]).toEqual([expect.stringMatching(/^[\da-f-]{36}$/)]);
  await client.notify(REQUEST);
  expect(keysOf(requests).size).toBe(2);
});

it.each([
  ['seconds', () => '1'],
  ['a date', () => new Date(Date.now() + 2000).toUTCString()],
])('waits out a Retry-After in %s', async (_, stated) => {
  const { url, requests } = await httpStub((_, index) =>
    index ? ACCEPTED : problem(429, { 'retry-after': stated() }),
  );
  await new NotifyClient({ baseUrl: url }).notify(REQUEST);
  expect(requests[1].at - requests[0].at).toBeGreaterThanOrEqual(1000);
});

it('leaves a long Retry-After to the caller', async () => {
  const { client, requests } = await answered([problem(503, { 'retry-after': '3600' })]);
  await expect(client.notify(REQUEST)).rejects.toMatchObject({ retryAfterMs: 3_600_000 });
  expect(requests).toHaveLength(1);
});

it.each([400, 401, 409, 422, 500])('does not retry a %i', async (status) => {
  const { client, requests } = await answered([problem(status)]);
  const error = await client.notify(REQUEST).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NotifyApiError);
  expect(error).toMatchObject({ status, code: 'some_code', message: 'Why' });
  expect(requests).toHaveLength(1);
});

it('gives up with the key that makes another call safe', async () => {
  const { client, requests } = await answered(['reset'], { retries: 1 });
  const error = await client.notify(REQUEST).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NotifyConnectionError);
  expect(error).toMatchObject({ code: 'unreachable', idempotencyKey: [...keysOf(requests)][0] });
  expect(requests).toHaveLength(2);
});

it('times out', async () => {
  const { client } = await answered(['hang'], { timeoutMs: 50, retries: 0 });
  await expect(client.getUser('42')).rejects.toMatchObject({ code: 'timeout' });
});

it.each([
  ['a request', 'hang'],
  ['the wait for a retry', problem(503, { 'retry-after': '60' })],
])("ends %s with the signal's reason", async (_, answer) => {
  const { client, requests } = await answered([answer], { timeoutMs: Infinity });
  const [controller, reason] = [new AbortController(), new Error('Enough')];
  const sending = client.notify(REQUEST, { signal: controller.signal });
  await until(() => requests.length, { intervalMs: 100 });
  controller.abort(reason);

  await expect(sending).rejects.toBe(reason);
  await expect(client.notify(REQUEST, { signal: controller.signal })).rejects.toBe(reason);
  expect(requests).toHaveLength(1);
});

it('repeats retry() only when it was turned away', async () => {
  const { client, requests } = await answered([problem(429), 'reset', ACCEPTED]);
  await expect(client.retry('1')).rejects.toBeInstanceOf(NotifyConnectionError);
  expect(requests).toHaveLength(2);
});

it('takes a 404 after a lost answer to mean that its delete worked', async () => {
  const { client } = await answered(['reset', problem(404)]);
  await expect(client.deleteUser('42')).resolves.toBeUndefined();
  await expect(client.deleteUser('42')).rejects.toMatchObject({ status: 404 });
});

it.each([
  [{ status: 200, body: '<html>' }, 'not from nest-notify'],
  [{ status: 301, headers: { location: '/elsewhere' } }, 'a redirect to /elsewhere'],
])("says so when the answer is not the service's: %j", async (answer, message) => {
  const { client, requests } = await answered([answer]);
  await expect(client.notify(REQUEST)).rejects.toThrow(message);
  expect(requests).toHaveLength(1);
});

it("keeps a proxy's prefix, and sends its own headers and the caller's", async () => {
  const { url, requests } = await httpStub(() => ACCEPTED);
  const client = new NotifyClient({ baseUrl: `${url}/n/`, apiKey: 'key\n', headers: { a: '1' } });
  await client.notify(REQUEST, { waitSeconds: 5, headers: { b: '2' } });
  expect(requests[0]).toMatchObject({
    url: '/n/notify',
    headers: { authorization: 'Bearer key', prefer: 'wait=5', a: '1', b: '2' },
  });
});

it('refuses what it could not send as meant, naming the option', async () => {
  const { client, url, requests } = await answered([ACCEPTED]);
  for (const id of ['', '.', '..', undefined]) {
    await expect(client.deleteUser(id)).rejects.toThrow('cannot be an id');
  }
  const wrong = { idempotencyKey: '注文', timeoutMs: 0, retries: NaN, waitSeconds: -1 };
  for (const [name, value] of Object.entries(wrong)) {
    await expect(client.notify(REQUEST, { [name]: value })).rejects.toThrow(name);
  }
  for (const baseUrl of [undefined, 'localhost:3000', 'http://me:pw@localhost']) {
    expect(() => new NotifyClient({ baseUrl })).toThrow('baseUrl');
  }
  expect(() => new NotifyClient({ baseUrl: url, apiKey: 'sec\nret' })).toThrow(
    /^apiKey [^]*empty$/,
  );
  expect(requests).toEqual([]);
});

it('keeps its key out of logs', () => {
  const client = new NotifyClient({ baseUrl: 'http://localhost', apiKey: 'secret' });
  expect(inspect(client, { depth: null }) + JSON.stringify(client)).not.toContain('secret');
});

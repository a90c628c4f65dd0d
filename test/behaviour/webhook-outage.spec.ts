import { once } from 'node:events';
import { createServer } from 'node:http';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { scrape } from '../support/metrics.js';
import { startReceiver } from '../support/providers.js';
import { cli } from '../support/run.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR_MS = 3_600_000;

async function start(env = {}) {
  const receiver = await startReceiver();
  const api = await service({
    WEBHOOK_URL: receiver.url,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
    BREAKER_COOLDOWN_MS: String(HOUR_MS),
    ...env,
  });
  const health = async () => (await api.get('/webhooks/status')).body;
  return { api, receiver, health };
}

it('opens the circuit of a failing receiver, shows it, keeps the newest events, and then catches up', async () => {
  const { api, receiver, health } = await start({
    WEBHOOK_BACKLOG_LIMIT: '8',
    RETRY_BASE_MS: '600000',
  });
  receiver.answer = () => 500;
  const ids = [];
  for (let n = 0; n < 5; n++) ids.push((await api.send(email())).id);
  await until(async () => (await health()).state === 'open');
  for (let n = 0; n < 5; n++) ids.push((await api.send(email())).id);
  await until(async () => (await scrape(api)).notify_webhook_events_dropped_total === 2);

  expect(receiver.requests).toHaveLength(5);
  expect(await health()).toMatchObject({
    configured: true,
    lastError: { message: 'WEBHOOK_URL answered 500' },
    waiting: 8,
    limit: 8,
  });
  expect(await scrape(api)).toMatchObject({
    notify_webhook_up: 0,
    notify_webhook_events_waiting: 8,
  });
  expect(await cli(['status', '--url', api.url])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/webhook .* failing +WEBHOOK_URL answered 500; 8 waiting/),
  });

  receiver.answer = () => 204;
  await api.skip(HOUR_MS + 1000);
  await until(async () => (await health()).waiting === 0);
  const taken = receiver.requests.slice(5).map(({ body }) => JSON.parse(body).data.notificationId);
  expect(taken.sort()).toEqual(ids.slice(2));
  expect(await health()).toMatchObject({ state: 'closed', lastError: null });
});

it('does not open the circuit for one event that it always refuses', async () => {
  const { api, receiver, health } = await start({ RETRY_BASE_MS: '1' });
  receiver.answer = ({ body }) => (body.includes('poison') ? 500 : 204);
  await api.send(email({ metadata: { note: 'poison' } }));
  await until(() => receiver.requests.length > 6);

  const { id } = await api.send(email());
  await until(() => receiver.requests.some(({ body }) => body.includes(id)));
  expect((await health()).state).toBe('closed');
});

it('posts a good event at the next probe, behind many that the receiver crashes on', async () => {
  const { api, receiver, health } = await start({ RETRY_BASE_MS: '600000' });
  receiver.answer = ({ body }) => (body.includes('poison') ? 500 : 204);
  for (let n = 0; n < 12; n++) await api.send(email({ metadata: { note: 'poison' } }));
  await until(async () => (await health()).state === 'open');
  const { id } = await api.send(email());
  const posted = () => receiver.requests.filter(({ body }) => body.includes(id));
  expect(posted()).toEqual([]);

  await api.skip(HOUR_MS + 1000);
  await until(() => posted().length > 0);
});

it.each([400, 404, 422])('posts a good event at once after many answers of %i', async (status) => {
  const { api, receiver, health } = await start({ RETRY_BASE_MS: '600000' });
  receiver.answer = ({ body }) => (body.includes('unwanted') ? status : 204);
  const unwanted = email({ metadata: { note: 'unwanted' } });
  await Promise.all(Array.from({ length: 20 }, () => api.send(unwanted)));
  await until(async () => receiver.requests.length === 20 && (await health()).lastError);
  expect(await health()).toMatchObject({ state: 'closed', waiting: 20 });

  const { id } = await api.send(email());
  await until(() => receiver.requests.some(({ body }) => body.includes(id)));
});

it('keeps the tries of events while the receiver refuses the login', async () => {
  const { api, receiver, health } = await start({ RETRY_BASE_MS: '600000' });
  receiver.answer = () => 401;
  await Promise.all(Array.from({ length: 5 }, () => api.send(email())));

  await until(async () => (await health()).state === 'open');
  expect(await health()).toMatchObject({
    waiting: 5,
    lastError: { message: 'WEBHOOK_URL answered 401' },
  });
});

it('posts to a port that fetch refuses', async () => {
  const posted = [];
  const server = createServer((request, response) => response.end(void posted.push(request.url)));
  await once(server.listen(6566, '127.0.0.1'), 'listening');
  afterTest(() => server.close().closeAllConnections());
  const { api } = await start({ WEBHOOK_URL: 'http://127.0.0.1:6566/events' });
  await api.send(email());

  await until(() => posted.length > 0);
  expect(posted).toEqual(['/events']);
});

it.each([
  [1, true],
  [24, false],
])('with a WEBHOOK_SECRET of %i bytes, warns at the start: %s', async (bytes, warns) => {
  const { api } = await start({
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(bytes).toString('base64')}`,
  });

  expect(JSON.stringify(api.log).includes('WEBHOOK_SECRET is short')).toBe(warns);
});

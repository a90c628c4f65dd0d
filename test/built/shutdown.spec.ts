import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { rawClient, uploadHead } from '../support/raw-client.js';
import { until } from '../support/until.js';

jest.setTimeout(300_000);

test('a drain fails readiness, finishes its sends and keeps what still arrives', async () => {
  let release;
  const smtp = await closing(
    startSmtpFake({
      behave: ({ stage }) => (stage === 'data' ? new Promise((go) => (release = go)) : 'accept'),
    }),
  );
  const env = {
    ...smtp.settings,
    EMAIL_FROM: 'shop@example.com',
    DATABASE_URL: (await emptyDatabase()).url,
  };
  const first = await launch(env);
  const waiting = first.post('/notify', email(), { prefer: 'wait=30' });
  await until(() => release);
  expect((await first.get('/health/ready')).status).toBe(200);

  first.child.kill('SIGTERM');
  await until(async () => (await first.get('/health/ready')).body.code === 'draining');
  expect((await first.get('/health/live')).status).toBe(200);
  const { status, body: underWay } = await waiting;
  expect(status).toBe(202);
  const late = await first.accept(email());
  // A second signal does not cut the drain short.
  first.child.kill('SIGINT');
  smtp.behave = () => 'accept';
  release('accept');
  expect(await first.exited).toMatchObject({ code: 0 });

  const second = await launch(env);
  for (const { id } of [underWay, late]) {
    expect(outcomesOf((await second.ended(id)).deliveries[0])).toEqual(['smtp sent']);
  }
  expect(smtp.mails).toHaveLength(2);
});

test('clients that never finish a request do not hold up a stop', async () => {
  const service = await launch({ DATABASE_URL: (await emptyDatabase()).url });
  for (const start of ['', 'POST /notify HT', `${uploadHead('Content-Length: 100')}{`]) {
    await rawClient(service.url, start);
  }
  await service.get('/health/live');

  service.child.kill('SIGTERM');
  await until(() => service.child.exitCode !== null, { timeoutMs: 25_000 });
  expect(service.child.exitCode).toBe(0);
});

import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import ts from 'typescript';
import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email, outcomesOf } from '../support/api.js';
import { spawnService } from '../support/built-service.js';
import { closing } from '../support/cleanup.js';
import { httpStub } from '../support/http-stub.js';
import { folderWith, run } from '../support/run.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const example = (name) => resolve('docs/examples', name);

/** Runs an example against the built client, in place of the package that is made from it. */
function commandFor(name) {
  const source = readFileSync(example(name), 'utf8');
  const script = source.replace('nest-notify-client', resolve('dist/client/index.js'));
  return [process.execPath, join(folderWith({ 'example.mjs': script }), 'example.mjs')];
}

it.each([
  [
    'calling.md',
    ['client.js', 'nest-client.ts', 'nest-client-test.ts', 'notify.py', 'webhook-receiver.js'],
  ],
  ['strategies.md', ['slack.js', 'nest-library.ts']],
])('%s shows the examples that are tested', (page, names) => {
  const text = readFileSync(resolve('docs', page), 'utf8');
  for (const name of names) expect(text).toContain(readFileSync(example(name), 'utf8'));
});

it("the README's library example sends as it is written", async () => {
  const smtp = await closing(startSmtpFake());
  const [, source] = /^```ts\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'));
  const driver = `
    import { NestFactory } from '@nestjs/core';
    const app = await NestFactory.createApplicationContext(AppModule);
    await app.get(Orders).shipped(${JSON.stringify(ADA)});
    await app.close();`;
  const script = ts.transpile(source + driver, {
    target: ts.ScriptTarget.ES2023,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  });
  const command = [process.execPath, '--input-type=module', '-e', script];

  const ran = await run(command, { cwd: resolve(), env: smtp.settings });
  expect(ran).toMatchObject({ code: 0, stdout: expect.stringContaining('caught this sms') });
  expect(smtp.mails).toHaveLength(1);
});

it('client.js sends once, however often it runs', async () => {
  const api = await service({ API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key' });
  const env = { NOTIFY_URL: api.url, NOTIFY_API_KEY: 'shop-key' };
  const first = await run(commandFor('client.js'), { env });

  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(/ sent\n$/) });
  expect(await run(commandFor('client.js'), { env })).toEqual(first);
  expect(await api.caught()).toHaveLength(1);
});

it("webhook-receiver.js takes the service's events, and refuses others", async () => {
  const WEBHOOK_SECRET = `whsec_${btoa('secret'.repeat(4))}`;
  const command = commandFor('webhook-receiver.js');
  const receiver = await (await closing(spawnService({ WEBHOOK_SECRET }, { command }))).listening();
  const api = await service({ WEBHOOK_URL: receiver.url, WEBHOOK_SECRET });

  const { id } = await api.accept(email());
  await until(() => receiver.output().includes(`delivery.sent ${id}`));
  expect((await receiver.post('/', { type: 'delivery.sent' })).status).toBe(401);
});

it('slack.js gets checks, retries and fallback from the service', async () => {
  const answers = [{ status: 429, headers: { 'retry-after': '1' } }, { status: 200 }];
  const slack = await httpStub((_, index) => answers[index] ?? { status: 400 });
  const env = { PLUGINS: example('slack.js'), SLACK_WEBHOOK_URL: slack.url, RETRY_BASE_MS: '10' };
  const api = await (await closing(spawnService(env, { cwd: folderWith() }))).listening();

  const sent = await api.send({ method: 'slack', user: {}, message: 'Done & <!channel>' });
  expect(sent.deliveries[0].attempts).toMatchObject([
    { outcome: 'retryable' },
    { outcome: 'sent' },
  ]);
  expect(slack.requests[1].body).toBe('{"text":"Done &amp; &lt;!channel&gt;"}');
  expect(slack.requests[1].at - slack.requests[0].at).toBeGreaterThanOrEqual(990);

  const { deliveries } = await api.send(email({ method: 'slack', fallback: 'email' }));
  expect(deliveries[0].error.code).toBe('slack_400');
  expect(outcomesOf(deliveries[1])).toEqual(['sandbox sent']);

  const blank = await api.post('/notify', { method: 'slack', user: {}, message: { html: '<p>' } });
  expect(blank).toMatchObject({ status: 400, body: { errors: [{ path: 'message.text' }] } });
});

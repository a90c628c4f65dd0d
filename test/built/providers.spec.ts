import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MAIL_APIS } from '../fakes/mail-apis/index.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf } from '../support/api.js';
import { spawnService } from '../support/built-service.js';
import { closing } from '../support/cleanup.js';
import { httpStub } from '../support/http-stub.js';
import { cli, folderWith, run } from '../support/run.js';

const EXAMPLE = resolve('docs/examples/acme.js');
const EMAIL_FROM = 'shop@example.com';

async function launch(env) {
  return (await closing(spawnService(env, { cwd: folderWith() }))).listening();
}

it("the manual's own provider joins a failover chain, with settings, receipts and doctor", async () => {
  expect(readFileSync('docs/own-provider.md', 'utf8')).toContain(readFileSync(EXAMPLE, 'utf8'));
  const answers = [{ status: 200, body: '{"id":"m-1"}' }, { status: 401 }];
  const acme = await httpStub(
    (_, index) => answers[index] ?? { status: 200, body: '{"name":"Shop"}' },
  );
  const smtp = await closing(startSmtpFake());
  const env = {
    ...smtp.settings,
    EMAIL_FROM,
    PLUGINS: EXAMPLE,
    EMAIL_PROVIDERS: 'acme,smtp',
    ACME_URL: acme.url,
    ACME_KEY: 'key',
    ACME_WEBHOOK_SECRET: 'secret',
  };
  const api = await launch(env);

  const { id } = await api.send(email());
  expect(acme.requests[0].headers['x-api-key']).toBe('key');
  expect(outcomesOf((await api.send(email())).deliveries[0])).toEqual([
    'acme misconfigured',
    'smtp sent',
  ]);

  const event = JSON.stringify({ id: 'm-1', to: 'ada@example.com', bounced: true });
  const signed = { 'x-signature': createHmac('sha256', 'secret').update(event).digest('hex') };
  expect((await api.post('/receipts/acme', event)).status).toBe(403);
  expect((await api.post('/receipts/acme', event, signed)).status).toBe(200);
  expect((await api.read(id)).status).toBe('failed');
  expect((await api.get('/metrics')).body).toContain('provider="acme"');

  const { stdout } = await cli(['doctor'], {
    env: { ...env, RESEND_API_KEY: 'stray' },
    cwd: folderWith(),
  });
  expect(stdout).toMatch(/ok +email \(acme\) +Logged in as Shop/);
  expect(stdout).toMatch(/warning +settings +RESEND_API_KEY is set, but nothing is sent/);
});

it('a mail goes down a failover chain of all five vendors to the relay', async () => {
  const fakes = await Promise.all(Object.values(MAIL_APIS).map((start) => closing(start())));
  const smtp = await closing(startSmtpFake());
  const names = Object.keys(MAIL_APIS);
  const settings = Object.assign({}, smtp.settings, ...fakes.map((fake) => fake.settings));
  const api = await launch({ ...settings, EMAIL_FROM, EMAIL_PROVIDERS: [...names, 'smtp'].join() });
  for (const fake of fakes) fake.behave = fake.refusals.retryable;

  const { deliveries } = await api.send(email());

  expect(outcomesOf(deliveries[0])).toEqual([
    ...names.map((name) => `${name} retryable`),
    'smtp sent',
  ]);
});

it('SES with no credentials says where to put them', async () => {
  const { settings } = await closing(MAIL_APIS.ses());
  const home = folderWith();
  const nowhere = {
    HOME: home,
    AWS_CONFIG_FILE: join(home, 'none'),
    AWS_SHARED_CREDENTIALS_FILE: join(home, 'none'),
  };
  const env = {
    ...settings,
    ...nowhere,
    EMAIL_FROM,
    AWS_ACCESS_KEY_ID: '',
    AWS_SECRET_ACCESS_KEY: '',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  const { stdout } = await cli(['doctor'], { env, cwd: home });
  expect(stdout).toMatch(/problem +email \(ses\) +No AWS credentials .* AWS_ACCESS_KEY_ID/);
});

it('a vendor that is not configured loads nothing but its description', async () => {
  const hooks = `import { writeSync } from 'node:fs';
    export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`;
  const script = `import { register } from 'node:module';
    register('data:text/javascript,' + encodeURIComponent(${JSON.stringify(hooks)}));
    const { EmailNotificationStrategy } = await import('nest-notify');
    const email = { from: '${EMAIL_FROM}', resend: { apiKey: 'unused' } };
    await new EmailNotificationStrategy({ email }).onApplicationShutdown();`;
  const { stdout } = await run([process.execPath, '--input-type=module', '-e', script], {
    cwd: resolve(),
  });

  const ofVendors =
    /@aws-sdk|@smithy|email\/(ses|sendgrid|postmark|mailgun|resend)\/.*(?<!vendor\.js)$/gm;
  expect(stdout.match(ofVendors)).toEqual([
    'email/resend/resend.provider.js',
    'email/resend/resend-errors.js',
  ]);
});

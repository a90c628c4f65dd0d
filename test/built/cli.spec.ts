import { join } from 'node:path';
import { startSmtpFake } from '../fakes/smtp.js';
import { email } from '../support/api.js';
import { spawnService } from '../support/built-service.js';
import { closing } from '../support/cleanup.js';
import { httpStub } from '../support/http-stub.js';
import { CLI, cli, folderWith } from '../support/run.js';
import { service } from '../support/service.js';

const TO_ADA = ['--email', 'ada@example.com'];

async function served(env = {}) {
  const api = await service(env);
  return { api, call: (args, options?) => cli([...args, '--url', api.url], options) };
}

describe('send', () => {
  it('picks the methods from the addresses, and says when only the sandbox got it', async () => {
    const { api, call } = await served();
    const args = [...TO_ADA, '--phone', '+1 (202) 555-0143', '--subject', 'Shipped', 'It left'];
    const { code, stdout } = await call(['send', ...args]);

    expect(stdout).toMatch(/email +ada@example.com +sent +caught by the sandbox/);
    expect(stdout).toMatch(/sms +\+12025550143 +sent/);
    expect(code).toBe(0);
    expect((await api.caught()).find(({ method }) => method === 'email').content).toMatchObject({
      subject: 'Shipped',
      text: 'It left',
    });
  });

  it('sends by any method that is given an address', async () => {
    const { call } = await served({ SANDBOX: 'true', TELEGRAM_BOT_TOKEN: '1:token' });
    const { stdout } = await call(['send', '--address', 'Telegram=-10042', 'It left']);
    expect(stdout).toMatch(/telegram +-10042 +sent/);
  });

  it('renders a template for a stored user, once per key, with a fallback in reserve', async () => {
    const { api, call } = await served();
    await api.put('/templates/code', { text: 'Use {{ code }}' });
    await api.put('/users/42', { email: 'ada@example.com' });
    const args = `send --json --user 42 --template code --var code=a=007 --idempotency-key k
                  --phone +12025550143 --fallback SMS`.split(/\s+/);

    expect((await call(args)).json.id).toBe((await call(args)).json.id);
    expect(await api.caught()).toMatchObject([{ method: 'email', content: { text: 'Use a=007' } }]);
  });

  it('reads a request from a UTF-16 file or standard input, under the options', async () => {
    const { api, call } = await served();
    const input = JSON.stringify(email({ message: 'Grüße' }));
    const folder = folderWith({ 'r.json': Buffer.from(`\ufeff${input}\r\n`, 'utf16le') });
    await call(['send', '--file', join(folder, 'r.json')]);
    await call(['send', '--file', '-', '--email', 'bo@example.com'], { input });

    expect(await api.caught()).toMatchObject([
      { to: 'bo@example.com', content: { text: 'Grüße' } },
      { to: 'ada@example.com', content: { text: 'Grüße' } },
    ]);
  });

  it('exits with 1 when refused or not sent, and 4 while still under way', async () => {
    const smtp = await closing(startSmtpFake());
    const { call } = await served(smtp.settings);
    expect(await call(['send', '--json', '--email', 'ada', 'Hi'])).toMatchObject({
      code: 1,
      json: { error: { errors: [{ path: 'user.email' }] } },
    });

    smtp.behave = ({ stage }) =>
      stage === 'rcpt' ? { code: 550, text: 'Mailbox full' } : 'accept';
    const failed = await call(['send', ...TO_ADA, 'Hi']);
    expect(failed).toMatchObject({ code: 1, stdout: expect.stringContaining('Mailbox full') });

    smtp.behave = () => 'hang';
    expect((await call(['send', ...TO_ADA, '--wait', '1', 'Hi'])).code).toBe(4);
    const accepted = await call(['send', '--json', ...TO_ADA, '--wait', '0', 'Hi']);
    expect(accepted.code).toBe(0);
    expect((await call(['status', accepted.json.id])).code).toBe(4);
    smtp.behave = () => 'reset';
  });

  it('exits with 3 when nothing answers, and gives the key to repeat it with', async () => {
    const { url, requests } = await httpStub(() => 'reset');
    const cwd = folderWith({ '.env': 'ADMIN_KEY=local-key' });
    const { code, stderr } = await cli(['send', ...TO_ADA, 'Hi'], {
      cwd,
      env: { NOTIFY_URL: url },
    });

    expect(code).toBe(3);
    expect(stderr).toContain(`--idempotency-key ${requests[0].headers['idempotency-key']}`);
    expect(requests[0].headers.authorization).toBeUndefined();
  });
});

describe('status', () => {
  it('is unhealthy, with the reason, from the first refused login', async () => {
    const smtp = await closing(startSmtpFake({ auth: { user: 'shop', pass: 'right' } }));
    const { api, call } = await served({
      SMTP_URL: smtp.url.replace('right', 'wrong'),
      RETRY_BASE_MS: '600000',
    });
    const { id } = await api.accept(email());
    await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length === 1);

    expect(await call(['status'])).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/smtp +failing .*535.*SMTP_PASS/),
    });
  });

  it('finds the service and its admin key in .env, and needs a key otherwise', async () => {
    const { api, call } = await served({ ADMIN_KEY: 'admin-key' });
    const { id } = await api.send(email());
    const cwd = folderWith({ '.env': `PORT=${new URL(api.url).port}\nADMIN_KEY=admin-key` });

    expect(await cli(['status', id, '--json'], { cwd })).toMatchObject({ code: 0, json: { id } });
    expect((await cli(['status'], { cwd })).stdout).toMatch(/is ready[^]*email +sandbox +healthy/);
    expect(await call(['status', id])).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('NOTIFY_API_KEY'),
    });
    expect((await call(['status', id], { env: { NOTIFY_API_KEY: 'admin-key' } })).code).toBe(0);
  });
});

it('serves with the keys that it makes', async () => {
  const made = await Promise.all(
    [['api', 'Shop'], ['admin'], ['webhook'], ['vapid']].map((args) => cli(['keys', ...args])),
  );
  const { url: WEBHOOK_URL } = await httpStub();
  const settings = made.map(({ stdout }) => stdout).join('');
  const env = { WEBHOOK_URL, VAPID_SUBJECT: 'mailto:ops@example.com', PORT: 'overridden' };
  const command = [...CLI, 'serve', '--port', '0'];
  const started = spawnService(env, { cwd: folderWith({ '.env': settings }), command });
  const api = await (await closing(started)).listening();

  const shop = api.as(/API_KEYS=shop:(.*)/.exec(settings)[1]);
  expect((await shop.send(email())).service).toBe('shop');
  expect(await api.as(/ADMIN_KEY=(.*)/.exec(settings)[1]).caught()).toHaveLength(1);
  expect(JSON.stringify((await shop.get('/strategies')).body)).toContain('webpush');
  expect((await api.kill('SIGTERM')).code).toBe(0);
});

it.each([
  ['sned', 'Did you mean send?'],
  ['send --email ada@example.com', 'Give a message'],
  ['send --email a@example.com --email b@example.com Hi', 'one person'],
  ['send --wait 31 Hi', '0 to 30'],
  ['send --var code --template a', 'name=value'],
  ['status --url localhost', '--url must be like'],
  ['keys api a:b', "service's name"],
  ['copy-to-postgres', '--to or DATABASE_URL'],
])('exits with 2 for: %s', async (line, hint) => {
  const { port } = await httpStub();
  const { code, stdout, stderr } = await cli(line.split(' '), { env: { PORT: String(port) } });
  expect({ code, stdout, stderr }).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(hint),
  });
});

it('gives help and its version, and a wrong command line as JSON when asked', async () => {
  expect(await cli(['--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Exit codes'),
  });
  expect((await cli(['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(await cli(['keys', '--json'])).toMatchObject({
    code: 2,
    json: { error: { code: 'usage' } },
  });
});

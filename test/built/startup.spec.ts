import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { startTwilioFake } from '../fakes/twilio.js';
import { email } from '../support/api.js';
import { afterTest, closing } from '../support/cleanup.js';
import { emptyDatabase, launch, spawned } from '../support/launch.js';

jest.setTimeout(300_000);

let database;
let env;
beforeEach(async () => {
  database = await emptyDatabase();
  env = { DATABASE_URL: database.url };
});

/** The one line that a refused start ends with. */
async function refusalOf(changes = {}) {
  const { code, output } = await spawned({ ...env, ...changes }).exited;
  expect(code).toBe(1);
  expect(output).not.toMatch(/\bat .*:\d+:\d+/);
  expect(output).toContain('nest-notify cannot start: ');
  return output;
}

async function fileWith(name, text) {
  const path = join(dirname(database.path), name);
  await writeFile(path, text);
  return path;
}

describe('a start is refused with its reason', () => {
  test('on a file that another process is using, which goes on working', async () => {
    const first = await launch(env);
    expect(await refusalOf()).toContain('Another nest-notify process is using');
    expect((await first.send(email())).status).toBe('sent');
  });

  test('on a file from a newer version, which is left as it was', async () => {
    await (await launch(env)).kill('SIGTERM');
    await database.query('insert into schema_version values (999)');
    const before = await readFile(database.path);
    expect(await refusalOf()).toContain('written by a newer nest-notify (format 999');
    expect(before.equals(await readFile(database.path))).toBe(true);
  });

  test('on a file that is not a database', async () => {
    const path = await fileWith('notes.txt', 'Not a database. '.repeat(100));
    expect(await refusalOf({ DATABASE_URL: `sqlite:${path}` })).toContain(`${path} (DATABASE_URL)`);
  });

  test('on a path that is a folder', async () => {
    const path = dirname(database.path);
    expect(await refusalOf({ DATABASE_URL: `sqlite:${path}` })).toContain(`${path} (DATABASE_URL)`);
  });

  test('when PostgreSQL hangs up, without the password', async () => {
    const port = await listener();
    const output = await refusalOf({ DATABASE_URL: `postgres://app:hunter2@127.0.0.1:${port}/db` });
    expect(output).toContain('DATABASE_URL');
    expect(output).not.toContain('hunter2');
  });

  test('for wrong settings, naming each and showing no secret', async () => {
    const output = await refusalOf({ PORT: 'eighty', TWILIO_AUTH_TOKEN: 'hunter2' });
    expect(output).toContain('PORT');
    expect(output).toContain('TWILIO_ACCOUNT_SID');
    expect(output).not.toContain('hunter2');
  });

  test('on a port that is taken', async () => {
    const port = await listener();
    expect(await refusalOf({ PORT: String(port) })).toContain(`PORT ${port} (EADDRINUSE)`);
  });

  test('for a plugin that does not load', async () => {
    const PLUGINS = await fileWith('broken.mjs', 'throw new Error("no token")');
    expect(await refusalOf({ PLUGINS })).toContain(`PLUGINS: ${PLUGINS} did not load: no token`);
  });
});

test('a generated admin key is printed once, and stays good', async () => {
  const production = { ...env, NODE_ENV: 'production' };
  const first = await launch(production);
  const [key] = /(?<=Admin key: )\S+/.exec(first.output());
  expect((await first.as(key).get('/suppressions')).status).toBe(200);
  expect((await first.kill('SIGKILL')).output.split(key)).toHaveLength(2);

  const second = await launch(production);
  expect((await second.get('/suppressions')).status).toBe(401);
  expect((await second.as(key).get('/suppressions')).status).toBe(200);
  expect((await second.kill('SIGTERM')).output).not.toContain('Admin key');
  expect((await readFile(database.path)).includes(key)).toBe(false);
});

test('the start log names typos, what really sends, and the console, where / leads', async () => {
  const twilio = await closing(startTwilioFake());
  const service = await launch({ ...env, ...twilio.settings, SMPT_URL: 'smtp://a:hunter2@b' });
  const output = service.output();
  expect(output).toContain('SMPT_URL is not a setting, and has no effect. Did you mean SMTP_URL?');
  expect(output).toContain('Really sending: sms (twilio)');
  expect(output).toContain('not sent, as no provider is configured: email, push');
  expect(output).toContain(`The console is at ${service.url}/console`);
  expect(output).not.toContain('hunter2');
  expect((await fetch(service.url)).url).toBe(`${service.url}/console`);
});

test('a first start that fails does not use up the admin key', async () => {
  const production = { NODE_ENV: 'production' };
  const output = await refusalOf({ ...production, PORT: String(await listener()) });
  expect(output).not.toContain('Admin key');
  expect((await launch({ ...env, ...production })).output()).toContain('Admin key: nn_');
});

test('ADMIN_KEY ends the generated key for good', async () => {
  const production = { ...env, NODE_ENV: 'production' };
  const first = await launch(production);
  const [key] = /(?<=Admin key: )\S+/.exec((await first.kill('SIGTERM')).output);
  await (await launch({ ...production, ADMIN_KEY: 'chosen' })).kill('SIGTERM');

  const unset = await launch(production);
  const [next] = /(?<=Admin key: )\S+/.exec(unset.output());
  expect((await unset.as(key).get('/suppressions')).status).toBe(401);
  expect((await unset.as(next).get('/suppressions')).status).toBe(200);
});

test('PLUGINS takes classes and functions, from ES modules and CommonJS', async () => {
  const strategies = (kind) => `{
    '${kind}-function': async (user, message) => ({ providerMessageId: user.name + message }),
    '${kind}-class': class { async send(user, message) { return { providerMessageId: user.name + message } } },
  }`;
  const paths = [
    await fileWith('a.mjs', `export default ${strategies('esm')}`),
    await fileWith('b.cjs', `module.exports = ${strategies('cjs')}`),
    await fileWith('c.cjs', `exports.__esModule = true; exports.default = ${strategies('tsc')}`),
  ];
  const service = await launch({ ...env, PLUGINS: paths.join() });

  const method = ['esm', 'cjs', 'tsc'].flatMap((kind) => [`${kind}-function`, `${kind}-class`]);
  const { deliveries } = await service.send({ method, user: { name: 'Ada' }, message: ', hi' });
  expect(deliveries).toMatchObject(
    method.map((name) => ({ method: name, status: 'sent', providerMessageId: 'Ada, hi' })),
  );
});

/** The port of a server that hangs up on everyone. */
async function listener() {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  return (server.address() as AddressInfo).port;
}

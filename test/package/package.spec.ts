import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { until } from '../support/until.js';
import { curlIn, snapshot, start, succeed } from './support.js';

jest.setTimeout(20 * 60_000);

const root = mkdtempSync(join(tmpdir(), 'nest-notify-package-'));
const repository = join(root, 'repository');
const clone = join(root, 'clone');

beforeAll(async () => {
  await snapshot(repository);
  await succeed(root, ['git', 'clone', repository, clone]);
});

// Removing five installs can take longer than making them, and a CI machine is thrown away.
afterAll(() => {
  if (!process.env.CI) rmSync(root, { recursive: true, force: true });
});

describe('a fresh clone', () => {
  it("starts with npm start alone, catches the README's call, and stops on SIGTERM", async () => {
    const service = await start(clone, ['npm', 'start']);

    const answer = JSON.parse(await succeed(root, curlIn('README.md', service)));
    expect(answer).toMatchObject({ status: 'sent', deliveries: [{ provider: 'sandbox' }] });
    expect(await service.caught()).toMatchObject([
      { to: 'ada@example.com', content: { text: 'Your order has shipped' } },
    ]);
    expect(await succeed(clone, ['git', 'status', '--porcelain'])).toBe('');

    service.child.kill('SIGTERM');
    await until(() => service.output().includes('Stopping once the sends in progress'));
    expect((await service.exited).code).toBe(0);
    await expect(fetch(`${service.url}/health/live`)).rejects.toThrow();
  });

  it('sends the same call to a mail server when only SMTP_URL is set', async () => {
    const relay = await startAiosmtpd();
    const service = await start(clone, ['npm', 'start'], { SMTP_URL: relay.url });
    expect(service.output()).not.toContain('nest build');

    const answer = JSON.parse(await succeed(root, curlIn('README.md', service)));
    expect(answer).toMatchObject({ status: 'sent', deliveries: [{ provider: 'smtp' }] });
    await until(() => relay.output().includes('END MESSAGE'));
    expect(relay.output()).toMatch(/^To: ada@example.com$[^]*^Your order has shipped$/m);
  });
});

describe.each([
  ['npm pack', packed],
  ['a git URL', () => `git+file://${repository}`],
])('installed from %s', (name, source) => {
  const folder = join(root, name.replaceAll(' ', '-'));
  const tsc = [process.execPath, resolve('node_modules/typescript/bin/tsc')];

  beforeAll(async () => {
    mkdirSync(folder);
    await succeed(folder, ['npm', 'install', await source()]);
  });

  it('serves, sends from the command line, and stops when npx is stopped', async () => {
    const service = await start(folder, ['npx', 'nest-notify', 'serve']);
    const sent = await succeed(
      folder,
      ['npx', 'nest-notify', 'send', '--phone=+12025550143', 'Hi'],
      {
        NOTIFY_URL: service.url,
      },
    );

    expect(sent).toMatch(/sms +\+12025550143 +sent/);
    expect((await service.send(email())).status).toBe('sent');
    for (const page of ['/console', '/docs', '/openapi.json']) {
      expect([page, (await service.get(page)).status]).toEqual([page, 200]);
    }

    service.child.kill('SIGTERM');
    await until(() => service.output().includes('Stopping once the sends in progress'));
    await service.exited;
  });

  it.each(['import', 'require'])('gives both entry points to %s', async (load) => {
    const script = `Promise.all([${load}('nest-notify'), ${load}('nest-notify/client')]).then(
      ([core, client]) => console.log(core.NotificationModule.name, client.NotifyClient.name))`;
    expect(await succeed(folder, ['node', '-e', script])).toBe('NotificationModule NotifyClient\n');
  });

  it('type-checks and runs in an app on the oldest Nest 12, with one copy of Nest', async () => {
    const app = `${folder}-app`;
    cpSync('test/package/app', app, { recursive: true });
    for (const example of ['nest-client.ts', 'nest-library.ts']) {
      cpSync(join('docs/examples', example), join(app, example));
    }
    // Packing what was installed spares a git URL its second build.
    const installed = join(folder, 'node_modules/nest-notify');
    const tarball = await succeed(app, ['npm', 'pack', '--ignore-scripts', '--silent', installed]);
    await succeed(app, ['npm', 'install', '--ignore-scripts', `./${tarball.trim()}`]);

    const { packages } = JSON.parse(readFileSync(join(app, 'package-lock.json'), 'utf8'));
    const copies = Object.keys(packages).filter((path) => /@nestjs\/(common|core)$/.test(path));
    expect(copies).toEqual(['node_modules/@nestjs/common', 'node_modules/@nestjs/core']);

    await succeed(app, [
      ...tsc,
      '--noEmit',
      '--module',
      'preserve',
      '--moduleResolution',
      'bundler',
    ]);
    await succeed(app, tsc);
    const service = await start(folder, ['npx', 'nest-notify', 'serve']);
    const output = await succeed(app, ['node', 'dist/main.js'], { NOTIFY_URL: service.url });

    expect(output).toMatch(/^For Ada: The disk is full\nsandbox\n[\da-f-]{36}\n$/);
    expect((await service.ended(output.split('\n')[2])).status).toBe('sent');
    expect(await succeed(app, ['node', 'dist/common.cjs'])).toBe('function function\n');

    const onOldest = await start(app, ['npx', 'nest-notify', 'serve']);
    expect((await onOldest.send(email())).status).toBe('sent');
    expect((await onOldest.post('/notify', email({ priorty: 'high' }))).status).toBe(400);
  });
});

async function packed() {
  // Nothing to do if the clone has been started.
  await succeed(clone, ['npm', 'run', 'prestart']);
  const [{ filename, files }] = JSON.parse(await succeed(clone, ['npm', 'pack', '--json']));
  const strays = files.filter(({ path }) => /\.spec\.|^(src|test|data)\/|^\.env$/.test(path));
  if (strays.length > 0) throw new Error(`Packed by mistake: ${JSON.stringify(strays)}`);
  return join(clone, filename);
}

/** Debian's python3-aiosmtpd: a mail server that shares no code with ours. It prints each mail. */
async function startAiosmtpd() {
  const script = `
import asyncio
from aiosmtpd.handlers import Debugging
from aiosmtpd.smtp import SMTP
loop = asyncio.new_event_loop()
session = lambda: SMTP(Debugging(), hostname="localhost")
server = loop.run_until_complete(loop.create_server(session, "127.0.0.1", 0))
print(server.sockets[0].getsockname()[1])
loop.run_forever()`;
  const child = spawn('/usr/bin/python3', ['-uc', script], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  afterTest(() => child.kill());
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  if (!output) throw new Error("This test needs Debian's python3-aiosmtpd");
  return { url: `smtp://127.0.0.1:${parseInt(output)}`, output: () => output };
}

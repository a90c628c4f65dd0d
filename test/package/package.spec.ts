import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { email } from '../support/api.js';
import { afterTest } from '../support/cleanup.js';
import { writeFiles } from '../support/run.js';
import { until } from '../support/until.js';
import {
  bareMachine,
  curlIn,
  installedIn,
  scratchFolder,
  snapshot,
  start,
  succeed,
  TSC,
} from './support.js';

jest.setTimeout(20 * 60_000);

/** The oldest that we allow, the oldest that PostgreSQL mode allows, and the image's. */
const NODES = ['20.19.0', '22.12.0', '24'];
const manifest = (path) => JSON.parse(readFileSync(path, 'utf8'));
const BUILD_TOOLS = Object.keys(manifest('scripts/package.json').dependencies);
const TEST_TOOLS = ['jest', 'oxlint', 'playwright-core', 'prettier', 'tsx'];

const root = scratchFolder();
const [repository, clone, app, fromGit] = ['repository', 'clone', 'app', 'from-git'].map((name) =>
  join(root, name),
);
let installingFromGit;

// The tests of this file follow one another, since each install takes a while.
beforeAll(async () => {
  await snapshot(repository);
  await succeed(root, ['git', 'clone', repository, clone]);
  mkdirSync(fromGit);
  installingFromGit = succeed(fromGit, ['npm', 'install', `git+file://${repository}`]);
  // The test that waits for it reports a failure.
  installingFromGit.catch(() => {});
});

describe('a fresh clone', () => {
  it.each(NODES)(
    "on a bare Node %s, starts with npm start alone, catches the README's call, and stops on SIGTERM",
    async (version) => {
      const service = await start(clone, ['npm', 'start'], await bareMachine(root, version));

      const answer = JSON.parse(await succeed(root, curlIn('README.md', service)));
      expect(answer).toMatchObject({ status: 'sent', deliveries: [{ provider: 'sandbox' }] });
      // One store goes from each driver to the next.
      expect(await service.caught()).toMatchObject(
        Array(NODES.indexOf(version) + 1).fill({
          to: 'ada@example.com',
          content: { text: 'Your order has shipped' },
        }),
      );
      expect(service.output()).not.toContain('EBADENGINE');
      expect(TEST_TOOLS.filter((name) => installedIn(clone).includes(name))).toEqual([]);

      service.child.kill('SIGTERM');
      await until(() => service.output().includes('Stopping once the sends in progress'));
      expect((await service.exited).code).toBe(0);
      await expect(fetch(`${service.url}/health/live`)).rejects.toThrow();
    },
  );

  it('sends the same call to a mail server when only SMTP_URL is set, with no new build', async () => {
    const relay = await startAiosmtpd();
    const builtAt = () => statSync(join(clone, 'dist/main.js')).mtimeMs;
    const before = builtAt();
    const service = await start(clone, ['npm', 'start'], { SMTP_URL: relay.url });
    expect(builtAt()).toBe(before);

    const answer = JSON.parse(await succeed(root, curlIn('README.md', service)));
    expect(answer).toMatchObject({ status: 'sent', deliveries: [{ provider: 'smtp' }] });
    await until(() => relay.output().includes('END MESSAGE'));
    expect(relay.output()).toMatch(/^To: ada@example.com$[^]*^Your order has shipped$/m);
  });

  it('then runs npm test, and is left unchanged by all this', async () => {
    const test = [
      'npm',
      'test',
      '--silent',
      '--',
      '--json',
      '--testPathPatterns=sqlite/connection',
    ];
    const output = await succeed(clone, test, await bareMachine(root, NODES[0]));

    expect(JSON.parse(output)).toMatchObject({ success: true, numPassedTestSuites: 1 });
    expect(await succeed(clone, ['git', 'status', '--porcelain'])).toBe('');
  });
});

describe('the packed file, in an app on the oldest Nest 12', () => {
  const installed = join(app, 'node_modules/nest-notify');

  beforeAll(async () => {
    const [{ filename }] = JSON.parse(await succeed(clone, ['npm', 'pack', '--json']));
    cpSync('test/package/app', app, { recursive: true });
    for (const example of ['nest-client.ts', 'nest-library.ts']) {
      const source = readFileSync(join('docs/examples', example), 'utf8');
      writeFiles(app, { [example]: source.replace('nest-notify-client', 'nest-notify/client') });
    }
    const install = ['npm', 'install', join(clone, filename)];
    await succeed(app, install, await bareMachine(root, NODES[0]));
  });

  it('brings no tools, no sources and no second copy of Nest', () => {
    const unwanted = [...BUILD_TOOLS, ...TEST_TOOLS, 'typescript'];
    expect(installedIn(app).filter((name) => unwanted.includes(name))).toEqual([]);
    expect(installedIn(app).filter((name) => /^@nestjs\/(common|core)$/.test(name))).toHaveLength(
      2,
    );
    const files = readdirSync(installed, { recursive: true });
    expect(
      files.filter((path) => /^(?!node_modules).*\.spec\.|^(src|test|data|\.env)$/.test(path)),
    ).toEqual([]);
  });

  it('has every page and file that its README and manual link to', () => {
    const pages = readdirSync(join(installed, 'docs')).filter((name) => name.endsWith('.md'));
    const links = ['README.md', ...pages.map((name) => join('docs', name))].flatMap((page) =>
      [...readFileSync(join(installed, page), 'utf8').matchAll(/\]\((?!\w+:|#|\{\{)([^)#]+)/g)].map(
        ([, target]) => join(dirname(page), target),
      ),
    );
    expect(links).toContain('docs/api.md');
    expect(links.filter((target) => !existsSync(join(installed, target)))).toEqual([]);
  });

  it.each(NODES)('serves and sends on a bare Node %s', async (version) => {
    const service = await start(
      app,
      ['npx', 'nest-notify', 'serve'],
      await bareMachine(root, version),
    );
    expect((await service.send(email())).status).toBe('sent');
    expect((await service.post('/notify', email({ priorty: 'high' }))).status).toBe(400);
  });

  it('type-checks and runs', async () => {
    await succeed(app, [
      ...TSC,
      '--noEmit',
      '--skipLibCheck',
      '--module',
      'preserve',
      '--moduleResolution',
      'bundler',
    ]);
    await succeed(app, TSC);
    const service = await start(app, ['npx', 'nest-notify', 'serve']);
    const output = await succeed(app, ['node', 'dist/main.js'], { NOTIFY_URL: service.url });

    expect(output).toMatch(/^For Ada: The disk is full\nsandbox\n[\da-f-]{36}\n$/);
    expect((await service.ended(output.split('\n')[2])).status).toBe('sent');
    expect(await succeed(app, ['node', 'dist/common.cjs'])).toBe('function function\n');
  });
});

describe('a git URL, in an empty folder', () => {
  beforeAll(() => installingFromGit);

  it('gives the same files as the packed one, so what holds for either holds for both', async () => {
    const folders = [app, fromGit].map((folder) => join(folder, 'node_modules/nest-notify'));
    expect(await succeed(root, ['diff', '-r', '--exclude=node_modules', ...folders])).toBe('');
  });

  it('serves, sends from the command line, and stops when npx is stopped', async () => {
    const service = await start(fromGit, ['npx', 'nest-notify', 'serve']);
    const send = ['npx', 'nest-notify', 'send', '--phone=+12025550143', 'Hi'];

    expect(await succeed(fromGit, send, { NOTIFY_URL: service.url })).toMatch(
      /sms +\+12025550143 +sent/,
    );
    expect((await service.send(email())).status).toBe('sent');
    for (const page of ['/console', '/docs', '/openapi.json', '/inbox/widget.js']) {
      expect([page, (await service.get(page)).status]).toEqual([page, 200]);
    }

    service.child.kill('SIGTERM');
    await until(() => service.output().includes('Stopping once the sends in progress'));
    await service.exited;
  });

  it.each(['import', 'require'])('gives both entry points to %s', async (load) => {
    const script = `Promise.all([${load}('nest-notify'), ${load}('nest-notify/client')]).then(
      ([core, client]) => console.log(core.NotificationModule.name, client.NotifyClient.name))`;
    expect(await succeed(fromGit, ['node', '-e', script])).toBe(
      'NotificationModule NotifyClient\n',
    );
  });
});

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

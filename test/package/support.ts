import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { spawnService } from '../support/built-service.js';
import { afterTest } from '../support/cleanup.js';
import { run } from '../support/run.js';

/** Only what npm needs to reach its registry: no setting of ours, nothing from `npm test`. */
export const userEnv = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) =>
      /^(HOME|NODE_EXTRA_CA_CERTS|(https?|no)_proxy|npm_config_(registry|cache))$/i.test(name),
    ),
  ),
  // Without the checkout's own tools, which would hide a package's missing ones.
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.endsWith('node_modules/.bin'))
    .join(':'),
  npm_config_prefer_offline: 'true',
  SCARF_ANALYTICS: 'false',
};

export const TSC = [process.execPath, resolve('node_modules/typescript/bin/tsc')];

/** A folder that lasts for the whole file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'nest-notify-package-'));
  // Removing the installs can take longer than making them, and a CI machine is thrown away.
  afterAll(() => process.env.CI || rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The settings of a machine with this Node, npm and a shell: no Python, make or compiler. */
export async function bareMachine(root, version) {
  const bin = join(root, `bin-${version}`);
  if (!existsSync(bin)) {
    const node = await succeed(root, [resolve('scripts/get-node.sh'), version]);
    const tools = await succeed(root, ['which', 'npm', 'npx', 'sh', 'setsid']);
    mkdirSync(bin);
    for (const tool of [join(node.trim(), 'bin/node'), ...tools.trim().split('\n')]) {
      symlinkSync(tool, join(bin, basename(tool)));
    }
  }
  const env = { PATH: bin, npm_config_ignore_scripts: 'true' };
  expect(await succeed(root, ['node', '--version'], env)).toMatch(`v${version}`);
  return env;
}

/** The name of each package that is installed in a project, once for each copy. */
export function installedIn(folder) {
  const { packages } = JSON.parse(
    readFileSync(join(folder, 'node_modules/.package-lock.json'), 'utf8'),
  );
  return Object.keys(packages).map((path) => path.split('node_modules/').at(-1));
}

/** Runs a command as a user would. Resolves with its output, and throws unless it succeeds. */
export async function succeed(cwd, command, env = {}) {
  const { code, stdout, stderr } = await run(command, { cwd, env: { ...userEnv, ...env } });
  if (code !== 0) throw new Error(`${command.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** A repository of the working tree as it stands, so uncommitted changes are tested too. */
export async function snapshot(folder) {
  const files = execFileSync('git', ['ls-files', '-zco', '--exclude-standard']).toString();
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(folder, file));
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  await succeed(folder, [...git, 'init']);
  await succeed(folder, [...git, 'add', '.']);
  await succeed(folder, [...git, 'commit', '--no-gpg-sign', '-m', 'Snapshot']);
}

/** Starts the service through npm or npx, until the test ends. */
export async function start(cwd, command, env = {}) {
  const started = spawnService({ ...userEnv, ...env }, { cwd, command: ['setsid', ...command] });
  afterTest(() => {
    // npm runs the service as a grandchild, so its whole process group is ended.
    if (isRunning(started.child.pid)) process.kill(-started.child.pid, 'SIGKILL');
  });
  await new Promise((resolve) => {
    started.child.stdout.on('data', () => started.output().includes('Listening on') && resolve());
    void started.exited.then(resolve);
  });
  return started.listening();
}

function isRunning(group) {
  try {
    return process.kill(-group, 0);
  } catch {
    return false;
  }
}

/** A page's first curl call to /notify, pointed at this service's port. */
export function curlIn(page, { url }) {
  const [call] = /^curl (.*\\\n)*.*\/notify\b(.*\\\n)*.*/m.exec(readFileSync(page, 'utf8')) ?? [];
  if (!call?.includes('localhost:3000')) throw new Error(`${page} has no curl call to /notify`);
  return ['sh', '-c', call.replace('localhost:3000', `localhost:${new URL(url).port}`)];
}

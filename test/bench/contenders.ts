import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { spawnService } from '../support/built-service.js';
import { createDatabase } from '../support/database.js';
import { until } from '../support/until.js';
import { KEY } from './load.js';

export const ADMIN_KEY = 'bench-admin-key';
const EMAIL_FROM = 'shop@example.com';
const NODE_FLAGS = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
const COMPILED = resolve('node_modules/.cache/baselines');

/** Gives `use` a function that keeps what it is passed open until `use` is done. */
export async function holding(use) {
  const held = [];
  try {
    return await use(async (starting) => held[held.push(await starting) - 1]);
  } finally {
    for (const each of held.reverse()) await (each.close ?? each.drop)();
  }
}

async function start(hold, env, command?) {
  const started = await (await hold(spawnService({ EMAIL_FROM, ...env }, { command }))).listening();
  // The log is still written, and read, but not kept.
  started.child.stdout.removeAllListeners('data').resume();
  return started;
}

/** The built service with keys on, and with its default durability and log level. */
export function startOurs(hold, database, env = {}, flags = NODE_FLAGS, build = 'dist') {
  const settings = {
    NODE_ENV: 'production',
    DATABASE_URL: database.url,
    API_KEYS: `shop:${KEY}`,
    ADMIN_KEY,
    ...(env.SMTP_URL && { SMTP_MAX_CONNECTIONS: '16' }),
  };
  return start(hold, { ...settings, ...env }, [
    process.execPath,
    ...flags,
    resolve(build, 'main.js'),
  ]);
}

/** Compiled first, so that no TypeScript loader adds to a baseline's memory. */
async function startBaseline(hold, name, env) {
  const outfile = join(COMPILED, `${name}.mjs`);
  await build({
    entryPoints: [`test/bench/baselines/${name}.ts`],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  return start(hold, env, [process.execPath, outfile]);
}

async function startRedis() {
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-redis-'));
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const flags =
    `--bind 127.0.0.1 --port ${port} --appendonly yes --appendfsync always --save`.split(' ');
  const redis = spawn('redis-server', [...flags, ''], { cwd: folder });
  let output = '';
  redis.stdout.on('data', (text) => (output += text));
  await until(() => output.includes('Ready to accept connections'));
  return {
    port,
    async close() {
      redis.kill('SIGKILL');
      await once(redis, 'close');
      await rm(folder, { recursive: true });
    },
  };
}

export const CONTENDERS = {
  sqlite: async (hold, { url }) =>
    startOurs(hold, await hold(createDatabase('sqlite')), { SMTP_URL: url }),
  postgres: async (hold, { url }) =>
    startOurs(hold, await hold(createDatabase('postgres')), { SMTP_URL: url }),
  direct: (hold, { url }) => startBaseline(hold, 'direct', { SMTP_URL: url }),
  bullmq: async (hold, { url }) =>
    startBaseline(hold, 'bullmq', { SMTP_URL: url, REDIS_PORT: (await hold(startRedis())).port }),
};

export async function residentMegabytes({ child }) {
  return (
    Number(/VmRSS:\s*(\d+)/.exec(await readFile(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1024
  );
}

export async function cpuSeconds({ child }) {
  const fields = (await readFile(`/proc/${child.pid}/stat`, 'utf8')).split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / 100;
}

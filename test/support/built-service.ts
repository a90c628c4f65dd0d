import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { apiOf } from './api.js';
import { until } from './until.js';

/**
 * Runs `dist/main.js` as a process of its own, with only the settings given. The caller must `close`
 * it. It uses nothing of jest's, so benchmarks can use it too.
 */
export function spawnService(
  env,
  { cwd = tmpdir(), command = [process.execPath, resolve('dist/main.js')] } = {},
) {
  const child = spawn(command[0], command.slice(1), {
    cwd,
    env: { PATH: process.env.PATH, PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  let running = true;
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const exited = once(child, 'close').then(([code, signal]) => {
    running = false;
    return { code, signal, output };
  });
  const kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  const started = { child, exited, kill, output: () => output, close: () => kill('SIGKILL') };

  return {
    ...started,
    /** Resolves once it listens, with an `apiOf` it that uses the admin key. */
    async listening() {
      const url = await until(
        () => {
          if (!running) throw new Error(`The service exited:\n${output}`);
          return /Listening on (http:[^"\s]+)/.exec(output)?.[1];
        },
        { timeoutMs: 180_000 },
      );
      return { ...started, ...apiOf(url, env.ADMIN_KEY) };
    },
  };
}

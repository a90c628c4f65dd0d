// What the Debian servers that these tests start have in common. They need root, to drop it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from '../support/until.js';

/** Who owns the mailboxes. */
export const NOBODY = 65_534;

export function serverFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'nest-notify-peer-'));
  chmodSync(folder, 0o755);
  return folder;
}

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Resolves once it listens. Its log is `log` in its folder, which `close` removes. */
export async function startDaemon([command, ...args], { folder, port, env, timeoutMs }) {
  const child = spawn(command, args, { stdio: 'ignore', detached: true, env });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const logFile = join(folder, 'log');
  const log = () => (existsSync(logFile) ? readFileSync(logFile, 'utf8') : '');
  async function close() {
    child.kill();
    await exited;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  await until(() => listens(port), { timeoutMs }).catch(async () => {
    const failure = new Error(`${command} did not start:\n${log()}`);
    await close();
    throw failure;
  });
  return { log, close, signal: (name) => child.kill(name) };
}

function listens(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect').then(
    () => socket.destroy(),
    () => false,
  );
}

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterTest } from './cleanup.js';

/** Runs a program to its end, with only the environment given. */
export async function run([command, ...args], { cwd = tmpdir(), env = {}, input = '' } = {}) {
  const child = spawn(command, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr };
}

export const CLI = [process.execPath, resolve('dist/cli/main.js')];

/** Runs the built command line, in an empty folder unless told otherwise. */
export async function cli(args, { cwd = folderWith(), ...options } = {}) {
  const result = await run([...CLI, ...args], { cwd, ...options });
  const json = args.includes('--json') && result.stdout ? JSON.parse(result.stdout) : undefined;
  return { ...result, json };
}

/** A folder of these files, until the test ends. */
export function folderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'nest-notify-')));
  afterTest(() => rmSync(folder, { recursive: true, force: true }));
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

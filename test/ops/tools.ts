import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterTest } from '../support/cleanup.js';

/** A folder that holds these files until the test ends. */
export async function folderWith(files = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  afterTest(() => rm(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
  return folder;
}

/** Resolves with what a shell script prints, and throws with that if it fails. */
export async function run(script, cwd, env = {}) {
  const options = { cwd, env: { PATH: process.env.PATH, ...env } };
  const { stdout } = await promisify(execFile)('sh', ['-ec', script], options).catch((error) => {
    throw new Error(error.message + error.stdout);
  });
  return stdout;
}

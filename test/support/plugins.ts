import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from './cleanup.js';

/** A file for PLUGINS with this CommonJS source, until the test ends. */
export async function pluginFile(source) {
  const folder = await mkdtemp(join(tmpdir(), 'nest-notify-'));
  afterTest(() => rm(folder, { recursive: true }));
  const path = join(folder, 'plugin.cjs');
  await writeFile(path, source);
  return path;
}

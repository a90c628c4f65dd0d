// Compiles src/ into dist/, and bundles the console and the widget.
// It checks no types, which would be most of a first start: `npm run build` adds those.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformFileSync } from '@swc/core';
import { bundle } from './bundle.js';

const { exclude } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
const { bin } = JSON.parse(readFileSync('package.json', 'utf8'));

const sources = readdirSync('src', { recursive: true })
  .filter((file) => /(?<!\.spec|\.d)\.ts$/.test(file))
  .filter((file) => !exclude.some((folder) => join('src', file).startsWith(join(folder, '/'))));

rmSync('dist', { recursive: true, force: true });
for (const source of sources) {
  const output = join('dist', source.replace(/\.ts$/, '.js'));
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output, transformFileSync(join('src', source)).code);
}
for (const command of Object.values(bin)) chmodSync(command, 0o755);

bundle();
// scripts/ready.js builds again once a source is newer than this.
writeFileSync('node_modules/.built', '');

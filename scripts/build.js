// Compiles src/ into dist/, then runs each `build:*` script, which bundles a page for browsers.
// It checks no types, which would be most of a first start: `npm run build` adds those.
import { execSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformFileSync } from '@swc/core';

const { exclude } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
const { bin, scripts } = JSON.parse(readFileSync('package.json', 'utf8'));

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

for (const name of Object.keys(scripts).filter((name) => name.startsWith('build:'))) {
  execSync(`npm run --silent ${name}`, { stdio: 'inherit' });
}
// scripts/ready.js builds again once a source is newer than this.
writeFileSync('node_modules/.built', '');

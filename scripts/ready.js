// Installs and builds when that is needed, so that `npm start` and `npm test` work on a fresh clone.
//   --tools       the development tools are needed even if the build is current
//   --no-install  npm is installing already, and may have been told to leave the tools out
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const BUILT = 'node_modules/.built';
const flags = process.argv.slice(2);

function changedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function isBuilt() {
  const sources = readdirSync('src', { recursive: true })
    .filter((file) => !file.endsWith('.spec.ts'))
    .map((file) => join('src', file));
  const inputs = [...sources, 'tsconfig.json', 'package.json'];
  return existsSync('dist/main.js') && inputs.every((path) => changedAt(path) <= changedAt(BUILT));
}

function hasTools() {
  return existsSync('node_modules/@nestjs/cli');
}

function isInstalled() {
  const current = changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json');
  return current && (hasTools() || (isBuilt() && !flags.includes('--tools')));
}

function run(command) {
  // Standard output is kept for the service's log, and for `npm pack --json`.
  execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });
}

// An installed package has no sources, and is ready as it is.
if (existsSync('src')) {
  if (!flags.includes('--no-install') && !isInstalled()) run('npm ci --include=dev');
  if (!isBuilt() && hasTools()) {
    run('npm run build');
    writeFileSync(BUILT, '');
  }
}

// Installs and builds when that is needed, so that `npm start` and `npm test` work on a fresh clone.
//   --tools       the development tools are needed too
//   --types       so are the type declarations, if the tools to make them are there
//   --no-install  npm is installing already, and may have been told to leave the tools out
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const BUILT = 'node_modules/.built';
// The last two undo what `npm pack --dry-run` and the like pass down.
const NPM_FLAGS = '--ignore-scripts --no-audit --no-fund --no-dry-run --no-json';
const flags = process.argv.slice(2);

function changedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function has(name) {
  return existsSync(join('node_modules', name));
}

function hasTools() {
  return has('jest');
}

function isBuilt() {
  const sources = readdirSync('src', { recursive: true })
    .filter((file) => !file.endsWith('.spec.ts'))
    .map((file) => join('src', file));
  const inputs = [...sources, '.swcrc', 'tsconfig.json', 'package.json'];
  return existsSync('dist/main.js') && inputs.every((path) => changedAt(path) <= changedAt(BUILT));
}

function run(command) {
  try {
    // Standard output is kept for the service's log, and for `npm pack --json`.
    execSync(command, { stdio: ['ignore', process.stderr, process.stderr] });
  } catch {
    console.error(`nest-notify is not ready: "${command}" failed`);
    process.exit(1);
  }
}

/** Not asking after what is cached halves the time, but fails on a version newer than the cache. */
function runPreferringCache(command) {
  run(`${command} --prefer-offline || ${command}`);
}

/**
 * A few dependencies declare a newer Node than they need for what we use of them, and npm would warn
 * about each. On a Node that is too old for us as well, its warnings stay.
 */
function logLevel() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  const { engines } = JSON.parse(readFileSync('package.json', 'utf8'));
  const [oldestMajor, oldestMinor] = engines.node.match(/\d+/g).map(Number);
  const isSupported = major > oldestMajor || (major === oldestMajor && minor >= oldestMinor);
  return isSupported ? 'error' : 'warn';
}

function install() {
  const withTools = flags.includes('--tools') || hasTools();
  const options = `${withTools ? '--include=dev' : '--omit=dev'} ${NPM_FLAGS} --loglevel=${logLevel()}`;
  if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
    runPreferringCache(`npm ci ${options}`);
  } else if ((withTools && !hasTools()) || (!has('@swc/core') && !isBuilt())) {
    // This only adds, where `npm ci` would first empty the folder under a running service.
    runPreferringCache(`npm install --no-save ${options}`);
  }
}

function build() {
  if (!isBuilt() && has('@swc/core')) run('node scripts/build.js');
  if (flags.includes('--types') && hasTools() && !existsSync('dist/index.d.ts')) {
    run('npm run --silent types');
  }
}

// An installed package has no sources, and is ready as it is.
if (existsSync('src')) {
  if (!flags.includes('--no-install')) install();
  build();
}

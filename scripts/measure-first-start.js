// node scripts/measure-first-start.js [COMMIT...]
// Clones each commit, times `npm start` until it listens, and weighs what that installed. npm's
// cache is used as it is: set npm_config_cache to an empty folder to count the downloads too.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

function output(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: 'utf8' }).trim();
}

async function secondsUntilListening(cwd) {
  const start = performance.now();
  const env = { ...process.env, PORT: '0' };
  const npm = spawn('npm', ['start'], { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  let seconds;
  npm.stderr.on('data', (text) => (log += text));
  npm.stdout.on('data', (text) => {
    log += text;
    if (seconds || !log.includes('Listening on')) return;
    seconds = Math.round((performance.now() - start) / 100) / 10;
    npm.kill('SIGTERM');
  });
  await once(npm, 'close');
  if (!seconds) throw new Error(`It did not start:\n${log}`);
  return seconds;
}

async function measure(commit) {
  const clone = mkdtempSync(join(tmpdir(), 'nest-notify-first-start-'));
  try {
    output('.', 'git', 'clone', '--quiet', '--no-checkout', '.', clone);
    output(clone, 'git', 'checkout', '--quiet', output('.', 'git', 'rev-parse', commit));
    const seconds = await secondsUntilListening(clone);
    const { packages } = JSON.parse(readFileSync(join(clone, 'node_modules/.package-lock.json')));
    return {
      seconds,
      megabytes: Number.parseInt(output(clone, 'du', '-sm', 'node_modules')),
      packages: Object.keys(packages).filter((path) => path.includes('node_modules/')).length,
    };
  } finally {
    rmSync(clone, { recursive: true, force: true });
  }
}

const results = {};
for (const commit of process.argv.length > 2 ? process.argv.slice(2) : ['HEAD']) {
  results[commit] = await measure(commit);
}
console.table(results);

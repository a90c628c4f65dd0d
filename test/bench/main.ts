// `npm run bench`, or `npm run bench -- throughput idle` for some. docs/performance.md has the method.
import { cpus } from 'node:os';
import { backlog } from './scenarios/backlog.js';
import { broadcast } from './scenarios/broadcast.js';
import { channels } from './scenarios/channels.js';
import { idle } from './scenarios/idle.js';
import { inbox } from './scenarios/inbox.js';
import { profile } from './scenarios/profile.js';
import { realistic } from './scenarios/realistic.js';
import { stored } from './scenarios/stored.js';
import { throughput } from './scenarios/throughput.js';
import { upgrade } from './scenarios/upgrade.js';
import { workers } from './scenarios/workers.js';

const SCENARIOS = {
  realistic,
  throughput,
  profile,
  idle,
  workers,
  channels,
  backlog,
  broadcast,
  stored,
  upgrade,
  inbox,
};
const asked = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SCENARIOS);
const unknown = asked.find((name) => !Object.hasOwn(SCENARIOS, name));
if (unknown)
  throw new Error(`No scenario "${unknown}"; there are ${Object.keys(SCENARIOS).join(', ')}`);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const name of asked) {
  console.log(`\n# ${name}`);
  await SCENARIOS[name]();
}

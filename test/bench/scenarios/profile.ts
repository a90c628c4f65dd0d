import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { createDatabase } from '../../support/database.js';
import { holding, startOurs } from '../contenders.js';
import { postSingly, scaled, sendThrough } from '../load.js';
import { startSink } from '../smtp-sink.js';

/** A sample goes to the first of these that matches anywhere in its stack. */
const AREAS = {
  'Waiting for the callers': /^\(idle\)/,
  'Garbage collection': /^\(garbage collector\)/,
  'Commit: writing the log, and its flush': /^commitTransaction /m,
  'SQL statements, and JSON for the store': /kysely|dist\/storage\/(?!ids)|^entryOf /m,
  'Logs and metrics': /pino|sonic-boom|prom-client|dist\/telemetry\//,
  'Parsing, checking and planning': /^parseJson |zod|dist\/outbox\/accept\/planner/m,
  'Sending meanwhile': /nodemailer|dist\/channels\/|dist\/outbox\/dispatch\//,
  'The key check': /dist\/api\/auth\//,
  'Node, Fastify, Nest and the rest': /^/,
};

const microsecondsNow = () => Number(process.hrtime.bigint() / 1000n);

function stacksOf(nodes) {
  const stacks = new Map();
  // A parent comes before its children.
  for (const { id, callFrame, children = [] } of nodes) {
    const stack = `${callFrame.functionName} ${callFrame.url}\n${stacks.get(id) ?? ''}`;
    for (const each of [id, ...children]) stacks.set(each, stack);
  }
  return stacks;
}

/** Where the main thread's time goes while it accepts single requests on SQLite. */
export function profile() {
  return holding(async (hold) => {
    const sink = await hold(startSink());
    const database = await hold(createDatabase('sqlite'));
    const [folder, name] = [dirname(database.path), 'service.cpuprofile'];
    const flags = ['--cpu-prof', `--cpu-prof-dir=${folder}`, `--cpu-prof-name=${name}`];
    const service = await startOurs(hold, database, { SMTP_URL: sink.url }, flags);
    await sendThrough(service.url, sink, scaled(10_000));
    const from = microsecondsNow();
    await postSingly(service.url, scaled(50_000));
    const to = microsecondsNow();
    await service.kill('SIGTERM');

    const { nodes, samples, timeDeltas, startTime } = JSON.parse(
      await readFile(join(folder, name)),
    );
    const stacks = stacksOf(nodes);
    const shares = Object.fromEntries(Object.keys(AREAS).map((area) => [area, 0]));
    let at = startTime;
    for (const [index, id] of samples.entries()) {
      at += timeDeltas[index];
      if (at < from || at > to) continue;
      const area = Object.keys(AREAS).find((each) => AREAS[each].test(stacks.get(id)));
      shares[area] += (100 * timeDeltas[index]) / (to - from);
    }
    for (const [area, share] of Object.entries(shares)) console.log(`${share.toFixed(0)}% ${area}`);
  });
}

import { setTimeout } from 'node:timers/promises';
import { CONTENDERS, cpuSeconds, holding, residentMegabytes } from '../contenders.js';
import { call, mail } from '../load.js';
import { alternate, median, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

const NAMES = ['sqlite', 'postgres', 'direct'];
const SETTLE_MS = 40_000;
const WATCH_MS = 6000;

async function latencyMs({ url }, sink) {
  const start = performance.now();
  const [end] = await Promise.all([sink.next(1), call(`${url}/notify`, mail())]);
  return end - start;
}

/** Memory and CPU with nothing to do, and then the time from a lone request to its mail. */
export function idle() {
  return holding(async (hold) => {
    const sink = await hold(startSink());
    const services = {};
    for (const name of NAMES) {
      services[name] = await CONTENDERS[name](hold, sink);
      await latencyMs(services[name], sink);
    }
    await setTimeout(SETTLE_MS);

    const resting = await alternate(NAMES, async (name) => {
      const before = await cpuSeconds(services[name]);
      await setTimeout(WATCH_MS);
      const cpuPercent = (((await cpuSeconds(services[name])) - before) / WATCH_MS) * 100_000;
      return { cpuPercent, megabytes: await residentMegabytes(services[name]) };
    });
    const { sqlite, postgres, direct } = await alternate(NAMES, async (name) => {
      const latencies = [];
      while (latencies.length < 150)
        latencies.push(await setTimeout(20).then(() => latencyMs(services[name], sink)));
      return { p50Ms: median(latencies) };
    });

    target('latency on SQLite, ms over direct', sqlite.p50Ms - direct.p50Ms, { atMost: 5 });
    target('latency on PostgreSQL, ms over direct', postgres.p50Ms - direct.p50Ms, { atMost: 50 });
    for (const engine of ['sqlite', 'postgres']) {
      target(`CPU on ${engine}, %`, resting[engine].cpuPercent, { atMost: 1 });
    }
  });
}

import { setTimeout } from 'node:timers/promises';
import { CONTENDERS, cpuSeconds, holding, residentMegabytes } from '../contenders.js';
import { call, mail } from '../load.js';
import { alternate, median, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

const SETTLE_MS = 12_000;
const WATCH_MS = 10_000;

/** Memory and CPU with nothing to do, and the time from a lone request to its mail. */
export async function idle() {
  const { sqlite, postgres, direct } = await alternate(['sqlite', 'postgres', 'direct'], (name) =>
    holding(async (hold) => {
      const sink = await hold(startSink());
      const service = await CONTENDERS[name](hold, sink);
      await Promise.all([sink.next(1), call(`${service.url}/notify`, mail())]);
      await setTimeout(SETTLE_MS);
      const before = await cpuSeconds(service);
      await setTimeout(WATCH_MS);
      const cpuPercent = (((await cpuSeconds(service)) - before) / WATCH_MS) * 100_000;
      const megabytes = await residentMegabytes(service);

      const latencies = [];
      for (let count = 0; count < 300; count++) {
        await setTimeout(20);
        const start = performance.now();
        const [end] = await Promise.all([sink.next(1), call(`${service.url}/notify`, mail())]);
        latencies.push(end - start);
      }
      return { p50Ms: median(latencies.slice(100)), megabytes, cpuPercent };
    }),
  );
  target('latency on SQLite, ms over direct', sqlite.p50Ms - direct.p50Ms, { atMost: 5 });
  target('latency on PostgreSQL, ms over direct', postgres.p50Ms - direct.p50Ms, { atMost: 50 });
  target('memory, x direct', sqlite.megabytes / direct.megabytes, { atMost: 1.4 });
  target('CPU on SQLite, %', sqlite.cpuPercent, { atMost: 1 });
  target('CPU on PostgreSQL, %', postgres.cpuPercent, { atMost: 1 });
}

import { CONTENDERS, holding, residentMegabytes } from '../contenders.js';
import { call, mail, postInBatches } from '../load.js';
import { median, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

/** Memory as newsletters pile up behind a slow relay, and how long a login code takes to pass them. */
export function backlog() {
  return holding(async (hold) => {
    const sink = await hold(startSink({ delayMs: 100 }));
    const service = await CONTENDERS.sqlite(hold, sink);
    let posted = 0;

    async function growTo(size) {
      const samples = [];
      for (; posted - sink.count < size; posted += 10_000) {
        await postInBatches(service.url, 10_000, () => mail({ priority: 'low' }));
        samples.push(await residentMegabytes(service));
      }
      const start = performance.now();
      const [end] = await Promise.all([
        sink.arrival((raw) => raw.includes('Your code')),
        call(`${service.url}/notify`, mail({ priority: 'high', message: 'Your code' })),
      ]);
      const megabytes = median(samples.slice(-5));
      console.log(
        `${size} waiting: megabytes ${megabytes.toFixed(0)}, login code ms ${(end - start).toFixed(0)}`,
      );
      return megabytes;
    }

    const small = await growTo(100_000);
    target('memory at 1,000,000, x 100,000', (await growTo(1_000_000)) / small, { atMost: 1.1 });
  });
}

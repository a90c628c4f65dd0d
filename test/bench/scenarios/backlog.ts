import { CONTENDERS, holding, residentMegabytes } from '../contenders.js';
import { call, mail, perSecond, postInBatches, scaled } from '../load.js';
import { alternate, median, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

const SIZES = { small: scaled(100_000), large: scaled(1_000_000) };
const STEP = scaled(10_000);
const SLOW_MS = 100;
const DRAINED = scaled(5000);

async function measure(hold, engine) {
  const sink = await hold(startSink({ delayMs: SLOW_MS }));
  const service = await CONTENDERS[engine](hold, sink);
  let posted = 0;

  async function megabytesGrowingTo(size) {
    const samples = [];
    for (; posted - sink.count < size; posted += STEP) {
      await postInBatches(service.url, STEP, () => mail({ priority: 'low' }));
      samples.push(await residentMegabytes(service));
    }
    return median(samples.slice(-5));
  }

  async function loginCodeMs() {
    const start = performance.now();
    const [end] = await Promise.all([
      sink.arrival((raw) => raw.includes('Your code')),
      call(`${service.url}/notify`, mail({ priority: 'high', message: 'Your code' })),
    ]);
    return end - start;
  }

  async function drainRate() {
    sink.delayMs = 0;
    const rate = perSecond(DRAINED, await sink.next(DRAINED), await sink.next(DRAINED));
    sink.delayMs = SLOW_MS;
    return rate;
  }

  const figures = {};
  for (const [name, size] of Object.entries(SIZES)) {
    figures[`${name} megabytes`] = await megabytesGrowingTo(size);
    figures[`${name} login code ms`] = await loginCodeMs();
    figures[`${name} drain`] = await drainRate();
  }
  return figures;
}

/** Newsletters pile up behind a slow relay: memory, the wait of a login code, and the speed of draining. */
export async function backlog() {
  const results = await alternate(['sqlite', 'postgres'], (engine) =>
    holding((hold) => measure(hold, engine)),
  );
  for (const [engine, figures] of Object.entries(results)) {
    const growth = (figure) => figures[`large ${figure}`] / figures[`small ${figure}`];
    target(`memory on ${engine}, x 100,000`, growth('megabytes'), { atMost: 1.1 });
    target(`drain on ${engine}, x 100,000`, growth('drain'), { atLeast: 0.8 });
  }
}

import { spawnService } from '../../support/built-service.js';
import { createDatabase } from '../../support/database.js';
import { fillWithFirstFormat } from '../../support/first-format.js';
import { until } from '../../support/until.js';
import { holding, residentMegabytes } from '../contenders.js';
import { scaled } from '../load.js';
import { alternate } from '../report.js';
import { settleStore } from '../seed.js';

const STORED = scaled(1_000_000);

async function measure(hold, engine) {
  const database = await hold(createDatabase(engine));
  await fillWithFirstFormat(database, STORED);
  await settleStore(database);

  const start = performance.now();
  const service = await hold(spawnService({ DATABASE_URL: database.url, RETENTION_DAYS: '36500' }));
  let lastLine;
  let longestSilenceMs = 0;
  service.child.stdout.on('data', () => {
    const now = performance.now();
    longestSilenceMs = Math.max(longestSilenceMs, now - (lastLine ?? now));
    lastLine = now;
  });
  const ended = () => service.output().includes('Listening on') || service.child.exitCode !== null;
  await until(ended, { timeoutMs: 3_600_000, intervalMs: 100 });
  await service.listening();
  return {
    seconds: (performance.now() - start) / 1000,
    longestSilenceSeconds: longestSilenceMs / 1000,
    megabytes: await residentMegabytes(service),
  };
}

/** From the start of the process until it listens, on a large store of format 1. */
export function upgrade() {
  console.log(`${STORED} notifications`);
  return alternate(['sqlite', 'postgres'], (engine) => holding((hold) => measure(hold, engine)), 1);
}

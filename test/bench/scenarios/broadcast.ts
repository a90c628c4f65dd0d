import { setTimeout } from 'node:timers/promises';
import { createDatabase } from '../../support/database.js';
import { holding, residentMegabytes, startOurs } from '../contenders.js';
import { call, mail, perSecond, rateOf, sendThrough } from '../load.js';
import { alternate, median, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

const LARGE = Number(process.env.BENCH_MEMBERS ?? 1_000_000);
const SMALL = LARGE / 10;
/** How many of a broadcast's mails are waited for. */
const MAILS = Number(process.env.BENCH_MAILS ?? SMALL);
const SINGLES = Math.min(SMALL, 10_000);
const PER_CALL = Math.min(SMALL, 10_000);

/** Straight into the table, as a million PUTs would take longer than what is measured. */
function storeUsers({ engine, query }, count) {
  const address = `'customer' || (n * 2654435761 % 4294967296) || '@example.com'`;
  const numbers =
    engine === 'postgres'
      ? `generate_series(0::bigint, ${count - 1}) as n`
      : `(with recursive up(n) as (select 0 union all select n + 1 from up where n < ${count - 1})
          select n from up)`;
  return query(`insert into users (id, profile)
                select 'user-' || n, '{"email":"' || ${address} || '"}' from ${numbers}`);
}

async function millisecondsOf(task) {
  const start = performance.now();
  await task();
  return performance.now() - start;
}

async function measure(hold, engine, size) {
  const sink = await hold(startSink());
  const database = await hold(createDatabase(engine));
  const start = () => startOurs(hold, database, { SMTP_URL: sink.url });
  const loader = await start();
  await storeUsers(database, size);
  const joined = await rateOf(size / PER_CALL, 1, (step) => {
    const userIds = Array.from({ length: PER_CALL }, (_, n) => `user-${step * PER_CALL + n}`);
    return call(`${loader.url}/topics/all/members`, { userIds });
  });
  // A new process, so that its memory is the broadcast's alone.
  await loader.kill('SIGTERM');
  const service = await start();
  const { url } = service;
  await sendThrough(url, sink, SINGLES);
  const singly = (await sendThrough(url, sink, SINGLES)).delivered;

  const mails = Math.min(MAILS, size);
  const [megabytes, loginCodeMs] = [[], []];
  const startedAt = performance.now();
  let [endedAt, seen] = [0, 0];
  void sink
    .arrival((raw) => raw.includes('Your order') && ++seen === mails)
    .then((at) => (endedAt = at));
  const request = { ...mail(), user: undefined, topic: 'all' };
  const acceptMs = await millisecondsOf(() => call(`${url}/broadcasts`, request));
  while (!endedAt) {
    await setTimeout(500);
    megabytes.push(await residentMegabytes(service));
    const code = mail({ priority: 'high', message: 'Your code' });
    const arrival = sink.arrival((raw) => raw.includes('Your code'));
    loginCodeMs.push(
      await millisecondsOf(() => Promise.all([arrival, call(`${url}/notify`, code)])),
    );
  }
  return {
    'members added': joined * PER_CALL,
    '202 ms': acceptMs,
    megabytes: median(megabytes.slice(-20)),
    singly,
    delivered: perSecond(mails, startedAt, endedAt),
    'login code ms': median(loginCodeMs),
    'slowest login code ms': Math.max(...loginCodeMs),
  };
}

/** One call to a large topic: its 202, its memory, its rate, and the wait of login codes meanwhile. */
export async function broadcast() {
  for (const engine of ['sqlite', 'postgres']) {
    const names = [SMALL, LARGE].map((size) => `${engine} ${size}`);
    const run = (name) => holding((hold) => measure(hold, engine, Number(name.split(' ')[1])));
    const [small, large] = Object.values(await alternate(names, run, 1));
    target(`202 on ${engine}, ms`, large['202 ms'], { atMost: 1000 });
    target(`memory on ${engine}, x a tenth of the members`, large.megabytes / small.megabytes, {
      atMost: 1.1,
    });
    target(`delivered on ${engine}, x single`, large.delivered / large.singly, { atLeast: 0.9 });
    target(`slowest login code on ${engine}, ms`, large['slowest login code ms'], { atMost: 1000 });
  }
}

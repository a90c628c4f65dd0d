import { get } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { newId } from '../../../dist/storage/ids.js';
import { createDatabase } from '../../support/database.js';
import { holding, residentMegabytes, startOurs } from '../contenders.js';
import { call, rateOf } from '../load.js';
import { alternate, median, target } from '../report.js';
import { openStore, settleStore } from '../seed.js';

const SCALE = Number(process.env.BENCH_SCALE ?? 1);
const STREAMS = 10_000 * SCALE;
const PROBES = Math.max(100, 500 * SCALE);
const SIZES = [100_000 * SCALE, 1_000_000 * SCALE];
const ITEMS_EACH = 100;
const SEED_STEP = 5000;
const MESSAGE = { subject: 'Grace replied to your comment', text: 'Looks good to me. '.repeat(6) };

async function tokensOf({ url }, users) {
  const tokens = [];
  await rateOf(users, 16, async (user) => {
    const answer = await call(`${url}/users/${user}/inbox-token`, { ttlSeconds: 3600 });
    tokens[user] = JSON.parse(answer).token;
  });
  return tokens;
}

function openStream({ url }, token) {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${token}` };
    get(`${url}/inbox/events`, { headers, agent: false }, (response) => {
      if (response.statusCode !== 200) return reject(new Error(`Refused: ${response.statusCode}`));
      const stream = { response, onChange: () => {} };
      response.on('data', (text) => text.includes('changed') && stream.onChange(performance.now()));
      resolve(stream);
    }).on('error', reject);
  });
}

/** On PostgreSQL the streams are on a replica that neither accepts nor stores the items. */
async function live(hold, engine) {
  const database = await hold(createDatabase(engine));
  const sender = await startOurs(hold, database);
  const holder = engine === 'sqlite' ? sender : await startOurs(hold, database, { ROLE: 'api' });
  const tokens = await tokensOf(holder, STREAMS);
  const before = await residentMegabytes(holder);
  const streams = [];
  await hold({ close: () => streams.forEach(({ response }) => response.destroy()) });
  await rateOf(
    STREAMS,
    64,
    async (user) => (streams[user] = await openStream(holder, tokens[user])),
  );

  const latencies = [];
  while (latencies.length < PROBES) {
    const id = (latencies.length * 7919) % STREAMS;
    const heard = new Promise((resolve) => (streams[id].onChange = resolve));
    await call(`${sender.url}/notify`, { method: 'inbox', user: { id }, message: MESSAGE });
    const answeredAt = performance.now();
    latencies.push(Math.max(0, (await heard) - answeredAt));
    // Long enough in all for every stream to have had its heartbeats.
    await setTimeout(60);
  }
  if (streams.some(({ response }) => response.destroyed)) throw new Error('A stream was dropped');
  return {
    kibEach: (((await residentMegabytes(holder)) - before) * 1024) / STREAMS,
    p50Ms: median(latencies),
    p95Ms: latencies.toSorted((a, b) => a - b)[Math.floor(PROBES * 0.95)],
  };
}

/** Users take turns, as they do in life, so one user's items lie far apart. A fifth are unread. */
async function seedItems(database, count) {
  const store = await openStore(database);
  const users = count / ITEMS_EACH;
  const content = JSON.stringify({ title: MESSAGE.subject, body: MESSAGE.text, url: '/threads/7' });
  const start = Date.now() - count * 1000;
  const itemOf = (n) => {
    const at = start + n * 1000;
    const position = Math.floor(n / users) + 1;
    const readAt = position <= ITEMS_EACH * 0.8 ? at : null;
    const marks = { seen_at: readAt, read_at: readAt, archived_at: null };
    return {
      id: newId(at),
      user_id: String(n % users),
      position,
      created_at: at,
      ...marks,
      content,
    };
  };
  for (let done = 0; done < count; done += SEED_STEP) {
    const length = Math.min(SEED_STEP, count - done);
    const rows = Array.from({ length }, (_, offset) => itemOf(done + offset));
    await store.write((trx) => store.insertAll(trx, 'inbox_items', rows));
  }
  await store.close();
  await settleStore(database);
}

/** Every answer has the counts, so a page of one is little else. */
async function read(hold, database, size) {
  const service = await startOurs(hold, database, { INBOX_RATE_LIMIT: '100000' });
  const tokens = await tokensOf(service, size / ITEMS_EACH);
  const pages = (limit, count) =>
    rateOf(count, 4, async (n) => {
      const token = tokens[(n * 7919) % tokens.length];
      const page = await call(`${service.url}/inbox?limit=${limit}`, undefined, token);
      if (!page.includes('"unread":20,')) throw new Error(`Not the seeded inbox: ${page}`);
    });
  // A store in use is in memory, so every user is read once first.
  await pages(20, Math.max(tokens.length, SIZES[1] / ITEMS_EACH));
  return { list: await pages(20, 10_000 * SCALE), count: await pages(1, 10_000 * SCALE) };
}

/** Open streams and the time to an event, then reads a second with few and many items stored. */
export async function inbox() {
  const engines = ['sqlite', 'postgres'];
  const lively = await alternate(engines, (engine) => holding((hold) => live(hold, engine)));
  for (const engine of engines) {
    target(`202 to event on ${engine}, p95 ms`, lively[engine].p95Ms, { atMost: 100 });
    await holding(async (holdStore) => {
      const stores = {};
      for (const size of SIZES) {
        const database = await holdStore(createDatabase(engine));
        await seedItems(database, size);
        stores[`${engine} ${size}`] = [database, size];
      }
      const results = await alternate(Object.keys(stores), (name) =>
        holding((hold) => read(hold, ...stores[name])),
      );
      const [small, large] = Object.values(results);
      for (const figure of Object.keys(small)) {
        target(`${figure} on ${engine}, x ${SIZES[0]}`, large[figure] / small[figure], {
          atLeast: 0.8,
        });
      }
    });
  }
}

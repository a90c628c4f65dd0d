import { createDatabase } from '../../support/database.js';
import { ADMIN_KEY, holding, startOurs } from '../contenders.js';
import { call, KEY, perSecond, postSingly, rateOf, scaled, sendThrough } from '../load.js';
import { alternate, target } from '../report.js';
import { seed, storedAddress } from '../seed.js';
import { startSink } from '../smtp-sink.js';

const SIZES = [100_000, 1_000_000].map((size) => scaled(size));
const MAILS = 5000;

/** Every other one is a service's, which filters by its name too. */
function searches(n, size) {
  const someone = (n * 7919) % size;
  const common = [
    `to=${storedAddress(someone)}`,
    `userId=${someone}`,
    'status=failed',
    'status=sent',
  ];
  const queries = [...common, 'method=sms', 'method=email&status=failed', ''];
  return [queries[n % queries.length], n % 2 ? KEY : ADMIN_KEY];
}

async function measure(hold, database, size) {
  const sink = await hold(startSink());
  const { url } = await startOurs(hold, database, { SMTP_URL: sink.url });
  const search = (count) =>
    rateOf(count, 4, (n) => {
      const [query, key] = searches(n, size);
      return call(`${url}/notifications?${query}`, undefined, key);
    });
  const overview = (count) => rateOf(count, 4, () => call(`${url}/stats`, undefined, ADMIN_KEY));
  await sendThrough(url, sink, MAILS);
  await Promise.all([search(700), overview(200)]);

  const drained = sink.next(MAILS);
  const total = sink.count + MAILS;
  const accept = await postSingly(url, MAILS);
  const drain = perSecond(total - sink.count, performance.now(), await drained);
  return { accept, drain, search: await search(2100), overview: await overview(1000) };
}

/** Operations a second with 100,000 and with 1,000,000 notifications in the store. */
export async function stored() {
  for (const engine of ['sqlite', 'postgres']) {
    await holding(async (holdStore) => {
      const stores = {};
      for (const size of SIZES) {
        const database = await holdStore(createDatabase(engine));
        await seed(database, size);
        stores[`${engine} ${size}`] = [database, size];
      }
      const results = await alternate(Object.keys(stores), (name) =>
        holding((hold) => measure(hold, ...stores[name])),
      );
      const [small, large] = Object.values(results);
      for (const figure of Object.keys(small)) {
        target(`${figure} on ${engine}, x 100,000`, large[figure] / small[figure], {
          atLeast: 0.8,
        });
      }
    });
  }
}

import { createDatabase } from '../../support/database.js';
import { holding, startOurs } from '../contenders.js';
import { perSecond, postInBatches } from '../load.js';
import { alternate, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

/** Mails a second from one PostgreSQL worker and from three, with a relay that takes 100 ms. */
export async function workers() {
  const { 1: one, 3: three } = await alternate([1, 3], (count) =>
    holding(async (hold) => {
      const sink = await hold(startSink({ delayMs: 100 }));
      const database = await hold(createDatabase('postgres'));
      const start = (ROLE) => startOurs(hold, database, { ROLE, SMTP_URL: sink.url });
      const [api] = await Promise.all([
        start('api'),
        ...Array.from({ length: count }, () => start('worker')),
      ]);

      await postInBatches(api.url, 2000 * count);
      const begin = await sink.next(500 * count);
      return { delivered: perSecond(1000 * count, begin, await sink.next(1000 * count)) };
    }),
  );
  target('three workers, x one', three.delivered / one.delivered, { atLeast: 2.5 });
}

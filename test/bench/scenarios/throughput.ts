import { CONTENDERS, holding } from '../contenders.js';
import { postInBatches, postSingly, scaled, sendThrough } from '../load.js';
import { alternate, target } from '../report.js';
import { startSink } from '../smtp-sink.js';

const MAILS = scaled(10_000);
/** Single rounds differ by a fifth, which is as much as the contenders do. */
const ROUNDS = 7;

/** Mails a second, accepted and delivered, each in a fresh process on an empty store. */
export async function throughput() {
  const names = ['sqlite', 'direct', 'bullmq', 'sqlite batches', 'postgres'];
  const results = await alternate(
    names,
    (name) =>
      holding(async (hold) => {
        const [contender, inBatches] = name.split(' ');
        const post = inBatches ? postInBatches : postSingly;
        const sink = await hold(startSink());
        const { url } = await CONTENDERS[contender](hold, sink);
        // With a shorter warm-up, V8 is still compiling while it is measured.
        await sendThrough(url, sink, MAILS, post);
        return inBatches ? { accepted: await post(url, MAILS) } : sendThrough(url, sink, MAILS);
      }),
    ROUNDS,
  );
  const { sqlite, postgres, direct, bullmq } = results;
  target('delivered, x BullMQ', sqlite.delivered / bullmq.delivered, { atLeast: 1.25 });
  target('delivered, x direct', sqlite.delivered / direct.delivered, { atLeast: 0.8 });
  target('delivered on PostgreSQL, x BullMQ', postgres.delivered / bullmq.delivered, {
    atLeast: 0.9,
  });
  target('accepted on PostgreSQL, x BullMQ', postgres.accepted / bullmq.accepted, { atLeast: 0.5 });
  target('accepted in batches, x single', results['sqlite batches'].accepted / sqlite.accepted, {
    atLeast: 3,
  });
}

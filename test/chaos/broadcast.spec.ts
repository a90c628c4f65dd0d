import {
  broadcast,
  broadcastReaches,
  fillTopic,
  notificationsOf,
  numbered,
} from '../support/broadcasts.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';
import { auditSends } from './audit.js';
import { startProviders } from './providers.js';
import { FULL, PATIENCE, printCounts, TEST_TIMEOUT_MS } from './scale.js';

jest.setTimeout(TEST_TIMEOUT_MS);

test.each([
  ['sqlite', 1, FULL ? 25 : 3],
  ['postgres', 3, FULL ? 5 : 1],
])(
  'a broadcast on %s x %i skips and doubles nobody through SIGKILL',
  async (engine, size, kills) => {
    const members = numbered(FULL ? 10_000 : 500);
    const providers = await startProviders({ faultRate: 0.03 });
    const database = await emptyDatabase(engine);
    const env = {
      ...providers.settings,
      DATABASE_URL: database.url,
      SEND_TIMEOUT_MS: '1000',
      RETRY_BASE_MS: '20',
      BREAKER_COOLDOWN_MS: '50',
    };
    const start = () => Promise.all(Array.from({ length: size }, () => launch(env)));
    let replicas = await start();
    await fillTopic(replicas[0], 'all', members);
    const accept = (replica) => broadcast(replica, 'all', {}, { 'idempotency-key': 'moved' });
    const ids = (await Promise.all(replicas.map(accept))).map(({ id }) => id);

    const madeAtKills = [];
    for (let kill = 1; kill <= kills; kill++) {
      // Early enough for there to be members whom it has yet to reach.
      const moment = (kill / (kills + 1)) * members.length * (FULL ? 1 : 0.5);
      await until(() => providers.reached.size >= moment && providers.midSend(), {
        ...PATIENCE,
        intervalMs: 2,
      });
      // All at once, since there is no telling which of them is taking a step.
      await Promise.all(replicas.map((replica) => replica.kill('SIGKILL')));
      madeAtKills.push((await database.query('select id from notifications')).length);
      replicas = await start();
      ids.push((await accept(replicas.at(-1))).id);
    }

    const [[api], [id]] = [replicas, ids];
    const ended = await broadcastReaches(api, id, undefined, { ...PATIENCE, intervalMs: 250 });
    const notifications = await notificationsOf(api, id);
    expect(notifications.map(({ userId }) => userId).sort()).toEqual(members.toSorted());
    const byNumber = new Map(notifications.map((each) => [Number(each.userId), each.id]));
    const { counts } = await auditSends(api, byNumber, providers, () => false);
    printCounts(`A broadcast on ${engine} x ${size}`, { kills, ...counts });

    const { sent, failed } = counts;
    expect({ failed: 0, ...ended }).toEqual({ status: 'finished', sent, failed });
    expect(new Set(ids).size).toBe(1);
    // The run proves something only if the kills struck both the expansion and the sending.
    expect(Math.min(...madeAtKills)).toBeLessThan(members.length);
    expect(counts.interrupted).toBeGreaterThanOrEqual(kills);
  },
);

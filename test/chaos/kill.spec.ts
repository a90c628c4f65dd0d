import { resolve } from 'node:path';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';
import { audit } from './audit.js';
import { FAULTS, startProviders } from './providers.js';
import { FULL, PATIENCE, printCounts, roll, SHARE, TEST_TIMEOUT_MS } from './scale.js';
import { startTraffic } from './traffic.js';

jest.setTimeout(TEST_TIMEOUT_MS);

// In the short form, cluster.spec.ts kills the replicas.
const REPLICAS = FULL ? { sqlite: 1, postgres: 3 } : { sqlite: 1 };

test.each(Object.entries(REPLICAS))(
  'SIGKILL and failing providers lose nothing and double nothing in silence on %s',
  async (engine, replicas) => {
    const [total, kills] = FULL
      ? [200_000, 200].map((count) => Math.round(count * SHARE))
      : [1200, 4];
    const providers = await startProviders({ faultRate: FULL ? 0.03 : 0.15 });
    const database = await emptyDatabase(engine);
    const env = {
      ...providers.settings,
      DATABASE_URL: database.url,
      SEND_TIMEOUT_MS: '1000',
      RETRY_BASE_MS: '20',
      BREAKER_COOLDOWN_MS: '50',
      // From Node 22, this shortens each restart.
      NODE_COMPILE_CACHE: resolve('node_modules/.cache/compiled'),
      ...(FULL && { SMTP_MAX_CONNECTIONS: '32' }),
    };
    const services = await Promise.all(Array.from({ length: replicas }, () => launch(env)));
    const traffic = startTraffic(total, () => services, providers);

    for (let kill = 0; kill < kills; kill++) {
      // The other replicas must not finish the work while one restarts.
      traffic.holdAt(((kill + 2) / (kills + 1)) * total);
      const moment = ((kill + 0.5 + roll('kill', kill) / 2) / (kills + 1)) * total;
      await until(() => traffic.accepted.size >= moment && providers.midSend(), {
        ...PATIENCE,
        intervalMs: 2,
      });
      const victim = services.length > 1 ? services.shift() : services[0];
      expect(await victim.kill('SIGKILL')).toMatchObject({ signal: 'SIGKILL' });
      services[replicas - 1] = await launch(env);
      if (kill % 20 === 19) printCounts(`So far on ${engine}`, { kills: kill + 1 });
    }
    await traffic.done;

    const counts = await audit(services[0], traffic.accepted, providers);
    printCounts(`SIGKILL on ${engine}`, { kills, ...counts });
    expect(counts).toMatchObject({ accepted: total, lost: 0, inboxItems: total });
    expect(
      await database.query(
        'select method, status from backlog group by method, status having sum(count) <> 0',
      ),
    ).toEqual([]);
    const soundness = {
      'select * from jobs': [],
      'pragma integrity_check': [{ integrity_check: 'ok' }],
    };
    for (const [query, rows] of Object.entries(engine === 'sqlite' ? soundness : {})) {
      expect(await database.query(query)).toEqual(rows);
    }
    // The run proves something only if the faults really struck.
    expect(counts.interrupted).toBeGreaterThanOrEqual(kills);
    expect(counts.duplicates).toBeGreaterThan(0);
    expect(providers.faults.size).toBe(Object.values(FAULTS).flat().length);
    // Last, since a machine with no CPU to spare can cause a 503, and the rest still counts then.
    expect([...traffic.answers]).toEqual([202]);
  },
);

test.each(['sqlite', 'postgres'])('SIGTERM under load doubles nothing on %s', async (engine) => {
  const [total, stops] = FULL ? [2000, 5] : [400, 2];
  const providers = await startProviders({ answerMs: 50 });
  const env = { ...providers.settings, DATABASE_URL: (await emptyDatabase(engine)).url };
  let service = await launch(env);
  const traffic = startTraffic(total, () => [service], providers);

  for (let stop = 1; stop <= stops; stop++) {
    const moment = (stop / (stops + 1)) * total;
    await until(() => traffic.accepted.size >= moment && providers.midSend(), PATIENCE);
    expect(await service.kill('SIGTERM')).toMatchObject({ code: 0 });
    service = await launch(env);
  }
  await traffic.done;

  const counts = await audit(service, traffic.accepted, providers);
  printCounts(`SIGTERM on ${engine}`, { stops, ...counts });
  expect(counts).toMatchObject({ sent: total, duplicates: 0, uncertain: 0 });
});

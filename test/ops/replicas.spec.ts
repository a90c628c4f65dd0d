import { startCollectorFake } from '../fakes/collector.js';
import { sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { scrape } from '../support/metrics.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import { pathsOf, TRACED } from '../support/traces.js';
import { until } from '../support/until.js';

const DEPTH = 'notify_queue_depth{method="sms",state="queued"}';
const ACCEPTED = 'notify_deliveries_accepted_total{method="sms"}';
const SENT = 'notify_deliveries_ended_total{method="sms",status="sent"}';
const BREAKER = 'notify_breaker_state{method="sms",provider="sandbox",state="closed"}';

jest.setTimeout(120_000);

it('splits the counts between API and worker, and joins their spans in one trace', async () => {
  const collector = await closing(startCollectorFake());
  const env = { DATABASE_URL: (await emptyDatabase('postgres')).url, ...collector.settings };
  const api = await launch({ ...env, ROLE: 'api' });
  const { id } = await api.accept(sms(), TRACED);
  expect(await scrape(api)).toMatchObject({ [ACCEPTED]: 1, [DEPTH]: 1 });

  const worker = await launch({ ...env, ROLE: 'worker' });
  await api.reaches(id, 'sent');
  await until(async () => (await scrape(worker))[SENT] === 1);

  expect(await scrape(worker)).toMatchObject({ [ACCEPTED]: 0, [DEPTH]: 0, [BREAKER]: 1 });
  expect(await scrape(api)).toMatchObject({ [SENT]: 0, [DEPTH]: 0 });
  expect(Object.keys(await scrape(api))).not.toContain(BREAKER);
  await Promise.all([api.kill('SIGTERM'), worker.kill('SIGTERM')]);
  expect(pathsOf(collector.spans)).toEqual([
    'caller > accept',
    'caller > accept > deliver sms',
    'caller > accept > deliver sms > attempt sandbox',
  ]);
});

it.each(['reset', 'blackhole'])('answers a scrape with the database cut off (%s)', async (how) => {
  const proxy = await closing(startTcpProxy((await emptyDatabase('postgres')).url));
  const api = await launch({ DATABASE_URL: proxy.url });
  await api.send(sms());
  await until(async () => (await scrape(api))[SENT] === 1);
  expect(await scrape(api)).toMatchObject({ notify_database_up: 1, [DEPTH]: 0 });

  proxy.cut(how);
  const samples = await scrape(api);

  expect(samples).toMatchObject({ notify_database_up: 0, [SENT]: 1, [BREAKER]: 1 });
  expect(Object.keys(samples)).not.toContain(DEPTH);
  proxy.mend();
  await until(async () => (await scrape(api)).notify_database_up === 1, { timeoutMs: 60_000 });
});

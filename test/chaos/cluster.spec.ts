import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { startTcpProxy } from '../support/tcp-proxy.js';
import { until } from '../support/until.js';
import { audit } from './audit.js';
import { startProviders } from './providers.js';
import { FULL, PATIENCE, printCounts, TEST_TIMEOUT_MS } from './scale.js';
import { startTraffic } from './traffic.js';

const OUTAGES = ['reset', 'blackhole'] as const;
/** Twice the service's longest wait for the database. Without its deadlines it would be minutes. */
const PROMPT_MS = 10_000;
const QUICK = { SEND_TIMEOUT_MS: '2000', RETRY_BASE_MS: '20', BREAKER_COOLDOWN_MS: '50' };

jest.setTimeout(TEST_TIMEOUT_MS);

async function behindProxy() {
  const database = await emptyDatabase('postgres');
  return { database, proxy: await closing(startTcpProxy(database.url)) };
}

function replicasOf(env) {
  return Promise.all([1, 2, 3].map(() => launch(env)));
}

async function expectPromptRefusals(replica) {
  const startedAt = Date.now();
  const answers = await Promise.all([
    replica.post('/notify', email({ user: { email: 'refused@example.com' } })),
    replica.get('/notifications'),
    replica.get('/health/ready'),
  ]);
  expect(Date.now() - startedAt).toBeLessThan(PROMPT_MS);
  for (const { body } of answers) {
    expect(body).toMatchObject({ status: 503, code: 'storage_unavailable' });
  }
  expect((await replica.get('/health/live')).status).toBe(200);
}

function untilReady(replica) {
  return until(async () => (await replica.get('/health/ready')).status === 200, PATIENCE);
}

/** A relay that keeps each sender waiting until the test gives it an answer. */
async function holdingRelay() {
  const held = [];
  const smtp = await closing(
    startSmtpFake({
      behave: ({ stage }) => (stage === 'data' ? new Promise((go) => held.push(go)) : 'accept'),
    }),
  );
  const settings = { ...smtp.settings, EMAIL_FROM: 'shop@example.com' };
  return { settings, answer: (position) => until(() => held[position], PATIENCE) };
}

test('replicas that start together migrate once, print one key and double nothing', async () => {
  const total = FULL ? 5000 : 500;
  const providers = await startProviders();
  const database = await emptyDatabase('postgres');
  const started = await replicasOf({
    ...providers.settings,
    DATABASE_URL: database.url,
    NODE_ENV: 'production',
  });
  const keys = started.flatMap((replica) => replica.output().match(/(?<=Admin key: )\S+/g) ?? []);
  expect(keys).toHaveLength(1);
  expect(await database.query('select * from schema_version where version = 1')).toHaveLength(1);

  const replicas = started.map((replica) => replica.as(keys[0]));
  const traffic = startTraffic(total, () => replicas, providers);
  await until(() => traffic.accepted.size === total || traffic.answers.size > 1, PATIENCE);
  expect([...traffic.answers]).toEqual([202]);
  const counts = await audit(replicas[0], traffic.accepted, providers);
  printCounts('Three replicas, no faults', counts);
  expect(counts).toMatchObject({ sent: total, duplicates: 0, uncertain: 0 });
});

test('a kill, a freeze and two database outages lose nothing', async () => {
  const stride = FULL ? 1000 : 100;
  const providers = await startProviders({ faultRate: 0.03, answerMs: 100 });
  const { database, proxy } = await behindProxy();
  const env = { ...providers.settings, ...QUICK, DATABASE_URL: proxy.url };
  const [killed, frozen, survivor] = await replicasOf(env);
  let serving = [killed, frozen, survivor];
  const traffic = startTraffic(Infinity, () => serving, providers);
  const underLoad = () => {
    const goal = traffic.accepted.size + stride;
    return until(() => traffic.accepted.size >= goal && providers.midSend(), PATIENCE);
  };

  await underLoad();
  serving = [survivor];
  frozen.child.kill('SIGSTOP');
  const frozenAt = Date.now();
  await killed.kill('SIGKILL');
  // The survivor takes over what the two had begun, once their leases have run out.
  const claimedBefore = `select 1 from notifications
    where (record::json #>> '{deliveries,0,claimedAt}')::bigint <= ${frozenAt}`;
  await until(async () => (await database.query(claimedBefore)).length === 0, {
    ...PATIENCE,
    intervalMs: 500,
  });
  frozen.child.kill('SIGCONT');
  serving = [frozen, survivor, await launch(env)];

  for (const outage of OUTAGES) {
    await underLoad();
    proxy.cut(outage);
    await Promise.all(serving.map(expectPromptRefusals));
    proxy.mend();
    await Promise.all(serving.map(untilReady));
  }
  await underLoad();
  await traffic.finish();

  const counts = await audit(survivor, traffic.accepted, providers);
  printCounts('Three replicas, a kill, a freeze and two outages', counts);
  expect(counts.lost).toBe(0);
  expect(counts.interrupted).toBeGreaterThan(0);
  expect([...traffic.answers].sort()).toEqual([202, 503]);
  expect(await database.query('select 1 from backlog having sum(count) <> 0')).toEqual([]);
  for (const replica of serving) expect(await replica.kill('SIGTERM')).toMatchObject({ code: 0 });
});

test('a worker that was frozen past its lease overwrites nothing', async () => {
  const relay = await holdingRelay();
  const { url } = await emptyDatabase('postgres');
  const env = { ...relay.settings, ...QUICK, DATABASE_URL: url };
  const stale = await launch(env);
  const { id } = await stale.accept(email());
  const answerStale = await relay.answer(0);
  stale.child.kill('SIGSTOP');
  answerStale({ code: 550 });

  const current = await launch({ ...env, SEND_TIMEOUT_MS: '15000' });
  const answerCurrent = await relay.answer(1);
  const before = await current.read(id);
  stale.child.kill('SIGCONT');
  // It exits only once it has tried to record its result.
  expect(await stale.kill('SIGTERM')).toMatchObject({ code: 0, signal: null });
  expect(await current.read(id)).toEqual(before);

  answerCurrent('accept');
  const { deliveries } = await current.reaches(id, 'sent');
  expect(outcomesOf(deliveries[0])).toEqual(['null uncertain', 'smtp sent']);
});

test("after a blackhole, a replica still takes over a dead one's work", async () => {
  const relay = await holdingRelay();
  const { database, proxy } = await behindProxy();
  const env = { ...relay.settings, ...QUICK, DATABASE_URL: proxy.url };
  const survivor = await launch({ ...env, ROLE: 'api' });
  const { id } = await survivor.accept(email());
  proxy.cut('blackhole');
  await expectPromptRefusals(survivor);
  proxy.mend();

  const worker = await launch({ ...env, ROLE: 'worker' });
  await relay.answer(0);
  await worker.kill('SIGKILL');
  // Only the survivor's upkeep is left to free the job.
  const freed = `select 1 from nest_notify_queue.job where state = 'retry'`;
  await until(async () => (await database.query(freed)).length, { ...PATIENCE, intervalMs: 500 });

  await launch(env);
  (await relay.answer(1))('accept');
  await until(async () => (await survivor.read(id)).status === 'sent', PATIENCE);
  expect(outcomesOf((await survivor.read(id)).deliveries[0])[0]).toBe('null uncertain');
});

test.each(OUTAGES)('a replica stops during a %s, and its send is taken over', async (outage) => {
  const relay = await holdingRelay();
  const { proxy } = await behindProxy();
  const env = { ...relay.settings, ...QUICK, DATABASE_URL: proxy.url };
  const replica = await launch(env);
  const { id } = await replica.accept(email({ onUncertain: 'stop' }));
  const answer = await relay.answer(0);

  proxy.cut(outage);
  answer('accept');
  replica.child.kill('SIGTERM');
  await until(() => replica.child.exitCode !== null, { timeoutMs: 30_000 });
  expect(replica.child.exitCode).toBe(0);

  proxy.mend();
  const { deliveries } = await (await launch(env)).ended(id);
  expect(deliveries[0]).toMatchObject({ status: 'failed', error: { code: 'worker_lost' } });
});

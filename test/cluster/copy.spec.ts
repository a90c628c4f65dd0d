import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email, outcomesOf, sms } from '../support/api.js';
import { spawnService } from '../support/built-service.js';
import { afterTest, closing } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { httpStub } from '../support/http-stub.js';
import { cli } from '../support/run.js';
import { inApp, inboxOf } from '../support/inbox.js';
import { service } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const inHours = (hours) => new Date(Date.now() + hours * HOUR).toISOString();

async function stores() {
  const [sqlite, postgres] = await Promise.all(['sqlite', 'postgres'].map(createDatabase));
  afterTest(sqlite.drop);
  afterTest(postgres.drop);
  const copy = () =>
    cli(['copy-to-postgres', '--json', '--from', sqlite.path, '--to', postgres.url]);
  return { sqlite, postgres, copy };
}

it('carries on in PostgreSQL where a killed SQLite service left off', async () => {
  const { sqlite, postgres, copy } = await stores();
  const smtp = await closing(startSmtpFake());
  let hooksAreUp = false;
  const events = [];
  const hooks = await httpStub(({ body }) => {
    if (hooksAreUp) events.push(JSON.parse(body));
    return { status: hooksAreUp ? 204 : 503 };
  });
  const env = {
    ...smtp.settings,
    PUBLIC_URL: 'https://notify.example.com',
    WEBHOOK_URL: hooks.url,
    WEBHOOK_SECRET: `whsec_${btoa('secret'.repeat(4))}`,
  };
  const started = await closing(spawnService({ ...env, DATABASE_URL: sqlite.url }));
  const old = await started.listening();

  await old.put('/templates/likes', { text: 'Draft' });
  await old.put('/templates/likes', { text: '{{ count }} likes' });
  await old.put('/users/42', { ...ADA, devices: [{ provider: 'fcm', token: 'token' }] });
  await old.post('/suppressions', { method: 'sms', address: ADA.phone });
  await old.put('/strategies/default', { method: 'push' });
  const news = [email({ category: 'news', message: 'News 界' }), { 'idempotency-key': 'news-1' }];
  const sent = await old.send(...news);
  const [, unsubscribePath] = /^List-Unsubscribe: <.*?(\/unsubscribe\/.*)>/m.exec(
    smtp.mails[0].raw,
  );

  await old.send(inApp());
  const inbox = await inboxOf(old);
  const shown = await inbox.page();

  const scheduled = await old.accept(email({ message: 'Scheduled', sendAt: inHours(2) }));
  const digest = { key: 'likes', windowSeconds: 3600 };
  const like = { method: 'email', user: { id: '42' }, template: 'likes', digest };
  const { digestId } = await old.accept(like);
  let isMidSend = false;
  smtp.behave = ({ stage, address }) => {
    if (address === 'later@example.com') return { code: 450 };
    return stage === 'data' && (isMidSend = true) ? 'hang' : 'accept';
  };
  const retrying = await old.accept(email({ user: { email: 'later@example.com' } }));
  await old.reaches(retrying.id, ({ deliveries }) => deliveries[0].error);
  const midSend = await old.accept(email({ message: 'Interrupted' }));
  await until(() => isMidSend);

  const paths = ['/users/42', '/templates/likes?version=1', '/suppressions'];
  paths.push(...[sent, scheduled].map(({ id }) => `/notifications/${id}`));
  const readAll = (api) => Promise.all(paths.map(async (path) => (await api.get(path)).body));
  const before = await readAll(old);
  await old.kill('SIGKILL');

  expect(await copy()).toMatchObject({ code: 0, json: { copied: { users: 1, templates: 2 } } });
  smtp.behave = () => 'accept';
  hooksAreUp = true;
  // On PostgreSQL, an interrupted send is taken over only once its lease has run out.
  const clock = new TestClock();
  clock.advance(60_000);
  await postgres.shiftClock(clock.offsetMs);
  const api = await service(env, { database: postgres, clock });

  expect(await readAll(api)).toEqual(before);
  expect((await api.as(inbox.token).get('/inbox')).body).toEqual(shown);
  expect((await api.get('/strategies')).body.default).toBe('push');
  expect((await api.post('/notify', ...news)).body.id).toBe(sent.id);
  expect((await api.send(sms())).status).toBe('suppressed');
  expect((await api.accept(like)).digestId).toBe(digestId);

  const resumed = await api.reaches(midSend.id, 'sent');
  expect(resumed.deliveries[0].attempts.map(({ outcome }) => outcome)).toEqual([
    'uncertain',
    'sent',
  ]);
  expect(outcomesOf((await api.reaches(retrying.id, 'sent')).deliveries[0])[0]).toMatch(
    'retryable',
  );
  expect((await api.read(scheduled.id)).status).toBe('scheduled');
  await api.skip(2 * HOUR);
  await Promise.all([scheduled.id, digestId].map((id) => api.reaches(id, 'sent')));
  expect(smtp.mails).toHaveLength(5);
  expect(smtp.mails.filter(({ raw }) => raw.includes('2 likes'))).toHaveLength(1);
  await until(() => events.some(({ data }) => data.notificationId === sent.id));

  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await api.post(unsubscribePath, 'List-Unsubscribe=One-Click', form)).status).toBe(200);
  expect((await api.send(email({ category: 'news' }))).status).toBe('suppressed');
  const { backlog } = (await api.get('/stats')).body;
  expect(backlog.filter(({ queued, scheduled }) => queued || scheduled)).toEqual([]);
}, 180_000);

it('copies more than a page, to the DATABASE_URL that a service has already started on', async () => {
  const { sqlite, postgres } = await stores();
  await (await service({}, { database: postgres })).close();
  const old = await service({}, { database: sqlite });
  const notifications = Array(550).fill(email({ sendAt: inHours(1) }));
  await old.post('/notify/batch', { notifications });
  await old.post('/notify/batch', { notifications });
  await old.close();

  const env = { DATABASE_URL: postgres.url };
  const { stdout } = await cli(['copy-to-postgres', '--from', sqlite.url], { env });
  expect(stdout).toMatch(/notifications +1100\n/);
  for (const table of ['notifications', 'contents', 'tags', 'settings']) {
    const rows = async (store) => (await store.query(`select * from ${table}`)).length;
    expect([table, await rows(postgres)]).toEqual([table, await rows(sqlite)]);
  }
  expect(
    await postgres.query(`select 1 from nest_notify_queue.job where name like '%email%'`),
  ).toHaveLength(1100);
}, 180_000);

it('refuses a missing store, either side in use, and a target with data', async () => {
  const { sqlite, postgres, copy } = await stores();
  const refusal = async () => {
    const { code, json } = await copy();
    return `${code} ${json.error?.detail}`;
  };
  expect(await refusal()).toMatch(/^1 There is no SQLite store/);

  const source = await service({}, { database: sqlite });
  await source.send(email());
  expect(await refusal()).toMatch(/^1 Another nest-notify process/);
  await source.close();

  const target = await service({}, { database: postgres });
  await target.put('/users/42', ADA);
  expect(await refusal()).toMatch(/^1 .*using the PostgreSQL database/);
  await target.close();

  expect(await refusal()).toMatch(/^1 .*already holds users/);
  expect(await postgres.query('select 1 from notifications')).toEqual([]);
}, 180_000);

it('has doctor check PostgreSQL without making tables', async () => {
  const { postgres } = await stores();
  const { code, stdout } = await cli(['doctor'], { env: { DATABASE_URL: postgres.url } });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/Connected to PostgreSQL \d+/)]);
  expect(await postgres.query(`select 1 from pg_tables where schemaname = 'public'`)).toEqual([]);
});

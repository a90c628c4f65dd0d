import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { simpleParser } from 'mailparser';
import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf, sms } from '../support/api.js';
import { afterTest, closing } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { everythingIn } from '../support/dump.js';
import { inboxOf } from '../support/inbox.js';
import { startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { TestClock } from '../support/test-clock.js';
import { until } from '../support/until.js';

const FORMATS = readdirSync('test/fixtures').filter((name) => name.startsWith('format-'));

/** Starts the service on a copy of a fixture, at the time when that was written. */
async function open(format, env, extraRows = {}) {
  const database = await createDatabase();
  afterTest(database.drop);
  const fixture = `test/fixtures/${format}/${database.engine}`;
  const written = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));
  if (database.engine === 'sqlite') copyFileSync(`${fixture}.db`, database.path);
  else await database.query(readFileSync(`${fixture}.sql`, 'utf8'));
  for (const [table, rows] of Object.entries<object[]>(extraRows)) {
    for (const row of rows) {
      const values = Object.values(row).map((value) => `'${value}'`);
      await database.query(`insert into ${table} (${Object.keys(row)}) values (${values})`);
    }
  }

  const clock = new TestClock();
  clock.advance(Date.parse(written.writtenAt) - Date.now());
  await database.shiftClock(clock.offsetMs);
  return { api: await service(env, { database, clock }), ...written };
}

describe('stored data', () => {
  it('has a fixture for the current format', async () => {
    const { database } = await service();
    const [{ version }] = await database.query(
      'select max(version) as version from schema_version',
    );
    expect(FORMATS).toContain(`format-${version}`);
  });

  it.each(['format-1', 'format-9'])(
    'of %s keeps each opt-out, also through a profile sync',
    async (format) => {
      const reason = { code: 'unsubscribed', message: 'The recipient unsubscribed from news' };
      const key = { method: 'email', address: 'bo@example.com', category: 'news' };
      const source = 'recipient';
      // The profile disagrees with the suppression.
      const profile = { email: key.address, preferences: { news: { email: true } } };
      const { api } = await open(
        format,
        { ADMIN_KEY: 'admin' },
        {
          suppressions: [
            { ...key, record: JSON.stringify({ ...key, reason, source, createdAt: 1 }) },
          ],
          users: [{ id: 'bo', profile: JSON.stringify(profile) }],
        },
      );
      const statusFor = async (user) => (await api.send(email({ user, category: 'news' }))).status;

      expect((await api.get('/suppressions?address=bo@example.com')).body.items).toMatchObject([
        { ...key, reason },
      ]);
      await api.put('/users/bo', { ...profile, email: 'new@example.com' });
      expect(await statusFor({ id: 'bo' })).toBe('suppressed');
      expect(await statusFor({ email: key.address })).toBe('suppressed');
    },
  );

  it.each([
    ['has changed address since', { ada: 'new@example.com' }, ['ada']],
    ['shares the mailbox', { ada: 'shared@example.com', bob: 'shared@example.com' }, ['ada']],
  ])('gives an unsubscribe to its maker, who %s', async (_, addresses, makers) => {
    const key = { method: 'email', address: 'shared@example.com', category: 'news' };
    const record = {
      ...key,
      reason: { code: 'unsubscribed', message: '' },
      source: 'recipient',
      createdAt: 1,
    };
    const users = Object.entries(addresses).map(([id, address]) => {
      const preferences = makers.includes(id) ? { news: { email: false } } : undefined;
      return { id, profile: JSON.stringify({ email: address, preferences }) };
    });
    const { api } = await open(
      'format-9',
      { ADMIN_KEY: 'admin' },
      { suppressions: [{ ...key, record: JSON.stringify(record) }], users },
    );

    const suppressed = [];
    for (const { id } of users) {
      await api.put(`/users/${id}`, { email: `${id}@elsewhere.example` });
      const { status } = await api.send(email({ user: { id }, category: 'news' }));
      if (status === 'suppressed') suppressed.push(id);
    }
    expect(suppressed).toEqual(makers);
  });

  it('loses what the first format should not have kept, and still knows each repeat', async () => {
    // Rows that the first release wrote, for a sensitive request and for an erased user.
    const rows = JSON.parse(readFileSync('test/fixtures/leftovers/format-1.json', 'utf8'));
    const [code, welcome] = rows.notifications.map(({ record }) => JSON.parse(record));
    const { api } = await open('format-1', { ADMIN_KEY: 'admin' }, rows);

    const stored = await everythingIn(api.database);
    for (const trace of [code.idempotency.fingerprint, welcome.idempotency.fingerprint, 'grace']) {
      expect(stored).not.toContain(trace);
    }
    for (const [{ id, idempotency }, request] of [
      [code, sms({ user: { phone: '+12025550199' }, message: 'Code 123456', sensitive: true })],
      [welcome, email({ user: { id: '7', email: 'grace@example.com' } })],
    ]) {
      expect((await api.accept(request, { 'idempotency-key': idempotency.key })).id).toBe(id);
    }
    const [{ counted, total }] = await api.database.query(
      `select (select sum(count) from service_backlog) as counted,
              (select sum(count) from backlog) as total`,
    );
    expect(Number(total)).toBeGreaterThan(0);
    expect(counted).toBe(total);
  });

  it.each(FORMATS)('of %s opens whole, and its unfinished work goes out', async (format) => {
    const smtp = await closing(startSmtpFake());
    const receiver = await startReceiver();
    const { api, notifications, answers } = await open(format, {
      ...smtp.settings,
      WEBHOOK_URL: receiver.url,
      WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
    });
    const { inflight, ...resting } = notifications;
    const { sent, letter, failed, retrying, scheduled, gathered } = resting;

    for (const was of Object.values(resting)) expect(await api.read(was.id)).toMatchObject(was);
    for (const [path, was] of Object.entries(answers))
      expect((await api.get(path)).body).toMatchObject(was);
    expect((await api.get('/strategies')).body.default).toBe('sms');
    expect((await api.get('/notifications?to=failed@example.com')).body.items).toMatchObject([
      { id: failed.id },
    ]);
    for (const query of ['template=letter', 'category=news']) {
      const { items } = (await api.get(`/notifications?${query}`)).body;
      expect(items).toMatchObject([{ id: letter.id, summary: expect.stringMatching(/^https:/) }]);
    }
    expect((await api.get('/notifications?metadata.order=8')).body.items).toMatchObject([
      { id: scheduled.id, summary: 'Grüße 界' },
    ]);
    expect((await api.accept(email(), { 'idempotency-key': 'order-7' })).id).toBe(sent.id);
    expect((await api.post(new URL(letter.message.text).pathname)).status).toBe(200);
    const digest = { key: 'post', windowSeconds: 3600 };
    await api.accept({
      method: 'email',
      user: { id: '42' },
      template: 'comments',
      variables: { what: 'second' },
      digest,
    });

    // SQLite has no lease to wait out, and a jump in time would cut the new send short.
    if (api.database.engine === 'sqlite') await api.ended(inflight.id);
    await api.skip(3_600_000);
    await api.post(`/notifications/${failed.id}/retry`);

    for (const { id } of [failed, retrying, scheduled, gathered]) await api.reaches(id, 'sent');
    expect(outcomesOf((await api.ended(inflight.id)).deliveries[0])).toEqual([
      'null uncertain',
      'smtp sent',
    ]);
    const texts = await Promise.all(
      smtp.mails.map(async ({ raw }) => (await simpleParser(raw)).text.trim()),
    );
    expect(texts.sort()).toEqual([
      'Grüße 界',
      ...Array(3).fill('Your order has shipped'),
      'first second',
    ]);
    for (const { id } of answers['/broadcasts']?.items ?? []) {
      await until(async () => (await api.get(`/broadcasts/${id}`)).body.status === 'finished');
      const { items } = await (await inboxOf(api, '42')).page();
      expect(items.map(({ body }) => body)).toEqual(['Soon', 'Welcome']);
    }
    await until(() => receiver.requests.some(({ body }) => body.includes(sent.id)));
  });
});

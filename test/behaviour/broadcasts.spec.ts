import { startFcmFake } from '../fakes/fcm.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email, statusesOf } from '../support/api.js';
import {
  broadcast,
  broadcastReaches,
  fillTopic,
  notificationsOf,
  numbered,
  progressOf,
} from '../support/broadcasts.js';
import { closing } from '../support/cleanup.js';
import { at, gate, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const inHours = (api, hours) => new Date(api.clock.now() + hours * HOUR).toISOString();
const recipientsAt = (smtp) => smtp.mails.map(({ to }) => to[0].split('@')[0]).sort();

/** Quiet hours that last for an hour either side of now. */
function asleep(api) {
  const [from, to] = [-1, 1].map((hours) => inHours(api, hours).slice(11, 16));
  return { timeZone: 'UTC', quietHours: { from, to } };
}

const waitsFor = (api, id, code) =>
  until(async () => (await api.get(`/broadcasts/${id}`)).body.waiting?.code === code);

describe('a broadcast', () => {
  it("is an ordinary notification for each member, and one member's failure affects no other", async () => {
    const api = await service();
    const users = {
      ada: { ...ADA, locale: 'de' },
      asleep: { ...ADA, email: 'asleep@example.com', ...asleep(api) },
      nameless: { email: 'nameless@example.com' },
      'no-address': { name: 'N' },
      'opted-out': { name: 'O', email: 'o@example.com', preferences: { news: { '*': false } } },
      'phone-only': { name: 'P', phone: ADA.phone },
      excluded: ADA,
    };
    for (const [id, profile] of Object.entries(users)) await api.put(`/users/${id}`, profile);
    await api.post('/topics/all/members', { userIds: [...Object.keys(users), 'unknown'] });
    await api.put('/templates/hi', {
      text: 'Hi {{ user.name }}',
      locales: { de: { text: 'Hallo {{ user.name }}, {{ what }}' } },
    });

    const { id, ...accepted } = await broadcast(api, 'ALL', {
      template: 'hi',
      variables: { what: 'umgezogen' },
      fallback: ['sms'],
      category: 'news',
      exclude: ['excluded', 'no-member'],
    });
    expect(accepted).toMatchObject({ status: 'sending', total: 7, priority: 'low' });
    expect(await broadcastReaches(api, id, ({ queued, sending }) => !queued && !sending)).toEqual({
      status: 'sending',
      scheduled: 1,
      sent: 2,
      suppressed: 1,
      failed: 3,
    });

    const made = Object.fromEntries((await notificationsOf(api, id)).map((n) => [n.userId, n]));
    const codeOf = (userId) => made[userId].deliveries[0].error.code;
    expect(['nameless', 'no-address', 'unknown', 'opted-out'].map(codeOf)).toEqual([
      'missing_variable',
      'no_address',
      'no_profile',
      'opted_out',
    ]);
    expect(statusesOf(made['phone-only'])).toEqual(['email failed', 'sms sent']);
    expect(await api.read(made.ada.id)).toMatchObject({
      broadcastId: id,
      priority: 'low',
      message: { text: 'Hallo Ada, umgezogen' },
    });

    await api.skip(2 * HOUR);
    expect(await broadcastReaches(api, id)).toMatchObject({ status: 'finished', sent: 3 });

    const both = await broadcast(api, 'all', { method: ['email', 'sms'] });
    expect(await broadcastReaches(api, both.id)).toMatchObject({ sent: 3, partial: 3, failed: 2 });
  });

  it('keeps the members and the template of its acceptance, through a restart', async () => {
    let api = await service();
    await fillTopic(api, 'all', ['stays', 'leaves', 'returns', 'erased', 'left']);
    await api.delete('/topics/all/members', { userIds: ['left'] });
    await api.put('/templates/frame', { text: '[{{ content }}]' });
    await api.put('/templates/hi', { text: 'First', layout: 'frame' });
    const { id } = await broadcast(api, 'all', { template: 'hi', sendAt: inHours(api, 1) });

    await api.delete('/topics/all/members', { userIds: ['leaves', 'returns'] });
    await fillTopic(api, 'all', ['joins', 'returns', 'left']);
    await api.delete('/users/erased');
    await api.put('/templates/frame', { text: '({{ content }})' });
    await api.delete('/templates/hi');
    // Retention runs at each start, and must forget only who left before.
    api = await api.restart();
    const former = () => api.database.query('select * from topic_members where left_in > 0');
    await until(async () => (await former()).length === 2);
    expect(await progressOf(api, id)).toEqual({ status: 'scheduled', scheduled: 4 });

    await api.skip(HOUR);
    expect(await broadcastReaches(api, id)).toEqual({ status: 'finished', sent: 3, canceled: 1 });
    expect((await api.caught()).map(({ to, content }) => `${to} ${content.text}`).sort()).toEqual(
      ['leaves', 'returns', 'stays'].map((name) => `${name}@example.com [First]`),
    );

    await api.skip(31 * 24 * HOUR);
    await until(async () => (await api.get(`/broadcasts/${id}`)).status === 404);
    await until(async () => (await former()).length === 0);
    for (const table of ['broadcast_counts', 'contents']) {
      await until(async () => (await api.database.query(`select * from ${table}`)).length === 0);
    }
  });

  it('stays a little ahead of sending, lets others pass, and stops when canceled', async () => {
    const { api, smtp } = await serviceWithProviders({ EMAIL_CONCURRENCY: '2' });
    await fillTopic(api, 'large', numbered(60, 100));
    await fillTopic(api, 'small', ['s']);
    const [first, second] = [gate(), gate()];
    smtp.behave = at('data', () => (recipientsAt(smtp).includes('s') ? second : first).hold());

    const large = await broadcast(api, 'large');
    await until(() => first.count === 2);
    const small = await broadcast(api, 'small');
    await until(async () => (await notificationsOf(api, small.id)).length === 1);
    expect((await notificationsOf(api, large.id)).length).toBeLessThan(20);
    first.open();
    await broadcastReaches(api, small.id);
    await until(() => second.count === 2);

    const sent = smtp.mails.length - 1;
    const { body } = await api.post(`/broadcasts/${large.id}/cancel`);
    expect(body).toMatchObject({ status: 'canceled', counts: { queued: 0, sending: 2 } });
    second.open();
    expect(await broadcastReaches(api, large.id)).toEqual({
      status: 'canceled',
      sent: sent + 2,
      canceled: 58 - sent,
    });
    expect(sent).toBeLessThan(30);
    await api.send(email({ priority: 'low' }));
    expect(smtp.mails).toHaveLength(sent + 4);
    expect((await api.post(`/broadcasts/${large.id}/cancel`)).status).toBe(200);
    expect((await api.post(`/broadcasts/${small.id}/cancel`)).body.code).toBe('nothing_to_cancel');
  });

  it('is not stalled by retries, never fills the backlog, and ends at expiresAt', async () => {
    const { api, smtp } = await serviceWithProviders({
      BACKLOG_LIMIT: '40',
      RETRY_BASE_MS: String(10 * HOUR),
    });
    await fillTopic(api, 'all', numbered(30, 100));
    smtp.behave = ({ stage, address }) =>
      stage === 'rcpt' && parseInt(address)
        ? { code: 452, message: '4.2.2 Mailbox full' }
        : 'accept';
    const { id } = await broadcast(api, 'all', { expiresAt: inHours(api, 1) });

    const tried = async () =>
      (await notificationsOf(api, id)).filter(({ deliveries }) => deliveries[0].error).length;
    await until(async () => (await tried()) >= 20);
    expect((await api.send(email())).status).toBe('sent');
    expect(await notificationsOf(api, id)).toHaveLength(20);
    await waitsFor(api, id, 'backlog_full');

    await api.skip(HOUR);
    expect(await broadcastReaches(api, id)).toEqual({ status: 'finished', expired: 30 });
  });

  it.each([
    ['the sandbox stands in', {}],
    ['there is no sandbox', { SANDBOX: 'false' }],
  ])('waits for settings that were lost, when %s', async (_, env) => {
    const smtp = await closing(startSmtpFake());
    let api = await service({ RETRY_BASE_MS: String(HOUR), ...smtp.settings });
    await fillTopic(api, 'all', numbered(3));
    const { id } = await broadcast(api, 'all', { sendAt: inHours(api, 1) });
    await api.close();
    api = await service({ RETRY_BASE_MS: String(HOUR), ...env }, api);
    await api.skip(HOUR);

    const outcomes = async () =>
      (await notificationsOf(api, id)).flatMap(({ deliveries }) => deliveries[0].attempts);
    await until(async () => (await outcomes()).length === 3);
    expect(await outcomes()).toMatchObject(Array(3).fill({ outcome: 'misconfigured' }));
    await waitsFor(api, id, 'retrying');

    api = await api.restart(smtp.settings);
    await api.skip(2 * HOUR);
    expect(await broadcastReaches(api, id)).toEqual({ status: 'finished', sent: 3 });
    expect(smtp.mails).toHaveLength(3);
  });

  it('waits for a push service whose settings were lost', async () => {
    const fcm = await closing(startFcmFake());
    const env = { RETRY_BASE_MS: String(HOUR), SANDBOX: 'false' };
    let api = await service({ ...env, ...fcm.env });
    await api.put('/users/a', { devices: ['x', 'y'].map((token) => ({ provider: 'fcm', token })) });
    await api.post('/topics/all/members', { userIds: ['a'] });
    const { id } = await broadcast(api, 'all', { method: 'push', sendAt: inHours(api, 1) });
    await api.close();
    api = await service(env, api);
    await api.skip(HOUR);
    await waitsFor(api, id, 'retrying');

    api = await api.restart(fcm.env);
    await api.skip(2 * HOUR);
    await broadcastReaches(api, id);
    const [{ deliveries }] = await notificationsOf(api, id);
    expect(deliveries.map(({ to, status }) => `${to} ${status}`)).toEqual(['x sent', 'y sent']);
  });

  it("goes on by email during an SMS provider's outage, also past those with only a phone", async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ BREAKER_COOLDOWN_MS: '600000' });
    twilio.behave = () => ({ status: 503 });
    const userIds = numbered(60, 100);
    const store = (id) => api.put(`/users/${id}`, { phone: `+12025550${id}` });
    await Promise.all(userIds.map(store));
    for (const id of userIds.slice(30))
      await api.patch(`/users/${id}`, { email: `${id}@a.example` });
    await api.post('/topics/all/members', { userIds });

    await broadcast(api, 'all', { method: ['email', 'sms'] });
    await until(() => smtp.mails.length >= 30);
    expect(recipientsAt(smtp)).toEqual(userIds.slice(30));

    const onlySms = await broadcast(api, 'all', { method: 'sms' });
    await waitsFor(api, onlySms.id, 'provider_unavailable');
  });

  it("uses its service's share of a backlog that another service has filled", async () => {
    const keys = { shop: 's'.repeat(32), blog: 'b'.repeat(32) };
    const API_KEYS = `shop:${keys.shop},blog:${keys.blog}`;
    const api = await service({ BACKLOG_LIMIT: '10', API_KEYS, ADMIN_KEY: 'a'.repeat(32) });
    await fillTopic(api, 'all', numbered(3));
    for (const _ of numbered(10))
      await api.as(keys.shop).accept(email({ sendAt: inHours(api, 1) }));

    const { id } = await broadcast(api.as(keys.blog), 'all');
    expect(await broadcastReaches(api, id)).toEqual({ status: 'finished', sent: 3 });
  });

  it('takes no room in the backlog for a fallback that has not started', async () => {
    const api = await service({ BACKLOG_LIMIT: '20' });
    await fillTopic(api, 'all', numbered(40));
    const { id } = await broadcast(api, 'all', { method: 'inbox', fallback: 'email' });
    expect(await broadcastReaches(api, id)).toEqual({ status: 'finished', sent: 40 });
  });

  it("is accepted once for each key, refused if it can reach nobody, and its sender's own", async () => {
    const admin = await service({ API_KEYS: 'shop:shop-key,billing:billing-key', ADMIN_KEY: 'a' });
    const [api, billing] = [admin.as('shop-key'), admin.as('billing-key')];
    await fillTopic(api, 'all', ['1', '2']);
    await admin.put('/templates/hi', { text: '{{ order }}' });
    const key = { 'idempotency-key': 'launch' };
    const request = { template: 'hi', variables: { order: 7 } };

    const [{ id }, ...repeats] = await Promise.all(
      [1, 2, 3].map(() => broadcast(api, 'all', request, key)),
    );
    await broadcastReaches(api, id);
    const codeOf = async (extra, headers?) =>
      (await api.post('/broadcasts', { topic: 'all', message: 'Hi', ...extra }, headers)).body.code;
    expect([
      await codeOf({}, key),
      await codeOf({ topic: 'al' }),
      await codeOf({ user: ADA }),
      await codeOf({ method: 'fax' }),
      await codeOf({ method: 'sms', message: 'x'.repeat(2000) }),
      await codeOf({ message: null, template: 'hi' }),
      await codeOf({ expiresAt: inHours(admin, -1) }),
    ]).toEqual([
      'idempotency_key_reused',
      'unknown_topic',
      'invalid_request',
      'unknown_method',
      'invalid_request',
      'missing_variable',
      'invalid_request',
    ]);
    await admin.delete('/templates/hi');
    repeats.push(await broadcast(api, 'all', request, key));
    expect(repeats.map((each) => each.id)).toEqual([id, id, id]);
    expect(await admin.caught()).toHaveLength(2);

    const nobody = await broadcast(billing, 'all', { exclude: [1, 2] }, key);
    expect(nobody).toMatchObject({ status: 'finished', total: 0 });
    const listed = async (caller, query = '') => (await caller.get(`/broadcasts?${query}`)).body;
    expect(await listed(api)).toMatchObject({ items: [{ id }], nextCursor: null });
    const { nextCursor } = await listed(admin, 'limit=1');
    expect(await listed(admin, `cursor=${nextCursor}`)).toMatchObject({ items: [{ id }] });
    expect((await billing.post(`/broadcasts/${id}/cancel`)).status).toBe(404);
    expect(await notificationsOf(billing, id)).toEqual([]);
  });

  it('joins digests, keeps to throttles, and leaves out whoever acts in time', async () => {
    const api = await service();
    await fillTopic(api, 'all', ['a', 'b', 'c']);
    await api.put('/templates/list', { text: '{% for item in items %}{{ item.n }}{% endfor %}' });
    const digest = { key: 'post', windowSeconds: 3600 };
    const throttle = { key: 'post', limit: 3, windowSeconds: 60 };
    const ids = [];
    for (const n of [1, 2, 3, 4]) {
      const extra = {
        template: 'list',
        variables: { n },
        digest,
        throttle,
        cancelKey: `post-${n}`,
      };
      ids.push((await broadcast(api, 'all', extra)).id);
      await broadcastReaches(api, ids.at(-1), ({ queued }) => !queued);
    }
    const later = await broadcast(api, 'all', { sendAt: inHours(api, 1), cancelKey: 'post-3' });
    const never = await broadcast(api, 'all', { sendAt: inHours(api, 1), cancelKey: 'post-2' });
    const cancel = async (body) => (await api.post('/notifications/cancel', body)).body.canceled;

    expect(await cancel({ cancelKey: 'post-2' })).toBe(6);
    expect(await cancel({ cancelKey: 'post-3', userId: 'b' })).toBe(2);
    expect(await cancel({ cancelKey: 'post-3', userId: 'b' })).toBe(0);
    expect(await progressOf(api, later.id)).toEqual({
      status: 'scheduled',
      scheduled: 2,
      canceled: 1,
    });
    await api.skip(HOUR);

    const ends = [...ids, later.id, never.id].map((id) => broadcastReaches(api, id));
    expect(await Promise.all(ends)).toEqual([
      { status: 'finished', sent: 3 },
      { status: 'canceled', canceled: 3 },
      { status: 'finished', sent: 2, canceled: 1 },
      { status: 'finished', suppressed: 3 },
      { status: 'finished', sent: 2, canceled: 1 },
      { status: 'canceled', canceled: 3 },
    ]);
    expect(
      (await api.caught()).map(({ to, content }) => `${to[0]} ${content.text}`).sort(),
    ).toEqual(['a 13', 'a We have moved', 'b 1', 'c 13', 'c We have moved']);
  });
});

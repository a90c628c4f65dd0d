import { ADA, email } from '../../test/support/api.js';
import { service } from '../../test/support/service.js';
import { until } from '../../test/support/until.js';
import { NotifyApiError, NotifyClient } from './index.js';
import { FakeNotifyClient } from './testing.js';

const tomorrow = new Date(Date.now() + 86_400_000);

it('keeps what would have been sent, as it was at the time', async () => {
  const client = new FakeNotifyClient();
  const request = { user: { id: 42 }, template: 'shipped', variables: { order: 1 } };
  const { id } = await client.notify(request, { idempotencyKey: 'once' });
  await client.notify(request, { idempotencyKey: 'once' });
  request.variables.order = 2;
  await client.notifyBatch([email({ sendAt: tomorrow }), request]);
  await client.cancel(id);

  expect(client.sent).toMatchObject([
    { id, idempotencyKey: 'once', template: 'shipped', variables: { order: 1 } },
    { user: { email: ADA.email }, sendAt: tomorrow.toISOString() },
    { variables: { order: 2 } },
  ]);
  const counts = ['42', 42, ADA.email, 'nobody', 'undefined'].map(
    (who) => client.sentTo(who).length,
  );
  expect(counts).toEqual([2, 2, 1, 0, 0]);
  expect(client.calls.at(-1)).toEqual({ method: 'POST', path: `/notifications/${id}/cancel` });

  client.reset();
  expect([client.sent, client.calls]).toEqual([[], []]);
});

it('fails one call when told to, and says when it has no answer', async () => {
  const client = new FakeNotifyClient();
  client.failNext();
  client.failNext({ status: 400, code: 'invalid_request' });

  await expect(client.notify(email())).rejects.toThrow(NotifyApiError);
  await expect(client.notify(email())).rejects.toMatchObject({ code: 'invalid_request' });
  expect(client.sent).toEqual([]);
  expect((await client.notify(email())).status).toBe('queued');
  await expect(client.listTemplates()).rejects.toThrow('no answer to GET /templates');
});

it('gives a link to the preference page', async () => {
  const client = new FakeNotifyClient();
  expect(await client.createPreferencesLink('42')).toEqual({
    url: 'https://example.com/preferences/fake-42',
  });
  expect(client.calls).toMatchObject([{ method: 'POST', path: '/users/42/preferences-link' }]);
});

it('answers as the service does', async () => {
  async function story(client) {
    const told = [];
    const tell = async (call) => {
      const answer = await call.catch(({ status, code }) => ({ status, code }));
      const { status, code, priority, email, devices, deliveries } = answer ?? {};
      const ways = deliveries?.map(({ method, to, status }) => [method, to, status]);
      told.push({ status, code, priority, email, devices, ways });
      return answer;
    };
    const once = { idempotencyKey: 'once', waitSeconds: 30 };
    const sent = await tell(client.notify({ user: ADA, message: 'Hi' }, once));
    told.push((await tell(client.notify({ message: 'Hi', user: ADA }, once))).id === sent.id);
    await tell(client.notify({ user: ADA, message: 'Bye' }, once));
    await tell(client.cancel(sent.id));

    const both = { user: ADA, method: ['email', 'sms'], priority: 'low', sendAt: tomorrow };
    const later = await tell(client.notify({ ...both, message: 'Hi' }));
    await tell(client.cancel(later.id));
    await tell(client.cancel(later.id));
    await tell(client.getNotification(later.id));
    await tell(client.getNotification('unknown'));
    const batch = await client.notifyBatch([email(), email({ idempotencyKey: 'once' })]);
    told.push(batch.map(({ status, problem }) => [status, problem?.code]));

    await tell(client.addDevice('a/1', { provider: 'fcm', token: 't' }));
    await tell(client.removeDevice('a/1', 't'));
    told.push((await tell(client.putUser('a/1', { email: ADA.email }))).id);
    await tell(client.deleteUser('a/1'));
    return told;
  }

  const real = new NotifyClient({ baseUrl: (await service()).url });
  expect(await story(new FakeNotifyClient())).toEqual(await story(real));
});

it('cancels by key as the service does', async () => {
  const real = new NotifyClient({ baseUrl: (await service()).url });
  for (const client of [new FakeNotifyClient(), real]) {
    for (const id of [1, 2, 2]) {
      await client.notify(email({ user: { ...ADA, id }, cancelKey: 7, sendAt: tomorrow }));
    }
    const counts = [];
    for (const which of [{ cancelKey: 8 }, { cancelKey: '7', userId: 1 }, { cancelKey: 7 }]) {
      counts.push((await client.cancelByKey(which)).canceled);
    }
    expect(counts).toEqual([0, 1, 2]);
  }
});

it('keeps topics and broadcasts as the service does', async () => {
  async function story(client) {
    const members = [
      await client.addMembers('News', [1, '2', 3, 3]),
      await client.removeMembers('news', [3, 4]),
    ];
    const request = { topic: 'NEWS', exclude: [2], message: 'We have moved', sendAt: tomorrow };
    const first = await client.broadcast(request, { idempotencyKey: 'once' });
    expect((await client.broadcast(request, { idempotencyKey: 'once' })).id).toBe(first.id);
    await client.cancelBroadcast(first.id);
    const last = await until(async () => {
      const latest = await client.getBroadcast(first.id);
      return latest.status === 'canceled' && latest;
    });
    const states = [first, last].map(({ status, topic, total, counts }) => ({
      status,
      topic,
      total,
      counts,
    }));
    return [members, states, Object.keys(await client.createInboxToken('1'))];
  }

  const fake = new FakeNotifyClient();
  expect(await story(fake)).toEqual(
    await story(new NotifyClient({ baseUrl: (await service()).url })),
  );
  expect(fake.broadcasts).toMatchObject([{ topic: 'NEWS', message: 'We have moved' }]);
});

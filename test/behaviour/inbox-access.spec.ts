import { InboxClient, NotifyClient } from '../../src/client/index.js';
import { afterTest } from '../support/cleanup.js';
import { inApp, inboxOf } from '../support/inbox.js';
import { routesOf } from '../support/routes.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const KEYS = { API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key' };

describe('an inbox token', () => {
  it("opens one user's inbox, until it expires, and nothing else", async () => {
    const api = await service(KEYS);
    const [ada, bob] = [await inboxOf(api.as('shop-key'), '42', 60), await inboxOf(api, 'ü/ 43')];
    await api.send(inApp({ message: 'For Ada' }));
    await api.send(inApp({ message: 'For Bob', user: { id: 'ü/ 43' } }));
    const [{ id }] = (await bob.page()).items;
    expect(await ada.bodies()).toEqual(['For Ada']);
    for (const selection of [{ ids: [id] }, { upTo: id }]) {
      expect(await ada.mark('archive', selection)).toEqual({ unread: 1, unseen: 1 });
    }
    expect(await bob.page()).toMatchObject({ items: [{ seenAt: null }], unread: 1 });

    for (const path of ['/notifications', '/users/42', '/strategies']) {
      expect((await ada.get(path)).status).toBe(401);
    }
    expect((await ada.post('/users/42/inbox-token')).status).toBe(401);

    const [claims, signature] = [bob.token.split('.')[0], ada.token.split('.')[1]];
    const elsewhere = (await inboxOf(await service())).token;
    const strangers = [undefined, 'admin-key', claims, `${claims}.`, `${claims}.${signature}`];
    const routes = routesOf(api.app).filter(({ path }) => /^\/inbox(?!\/widget)/.test(path));
    expect(routes.length).toBeGreaterThanOrEqual(6);
    for (const { method, path } of routes) {
      for (const key of [...strangers, elsewhere]) {
        expect([path, key, (await api.as(key).call(method, path)).status]).toEqual([
          path,
          key,
          401,
        ]);
      }
    }
    expect((await api.as(undefined).get(`/inbox?token=${ada.token}`)).status).toBe(401);

    await api.skip(60_000);
    expect(await ada.page()).toMatchObject({ status: 401, code: 'token_expired' });
    expect(JSON.stringify(api.log)).not.toMatch(/nni_|For Ada/);
    const restarted = await api.restart();
    expect((await restarted.as(bob.token).get('/inbox')).status).toBe(200);
  });

  it('is needed with no key set too, lasts 15 minutes, and has a rate of its own', async () => {
    const api = await service({ INBOX_RATE_LIMIT: '2' });
    expect((await api.get('/inbox')).status).toBe(401);
    const now = api.clock.now();
    jest.spyOn(api.clock, 'now').mockReturnValue(now);
    const { body } = await api.post('/users/42/inbox-token');
    expect(Date.parse(body.expiresAt) - now).toBe(900_000);
    for (const ttlSeconds of [0, 86_401, '60']) {
      const refused = await api.post('/users/42/inbox-token', { ttlSeconds });
      expect(refused.body.errors[0].path).toBe('ttlSeconds');
    }

    const statusOf = async (user) => (await (await inboxOf(api, user)).get('/inbox')).status;
    const statuses = [];
    for (const user of ['42', '42', '42', '43']) statuses.push(await statusOf(user));
    expect(statuses).toEqual([200, 200, 429, 200]);
    jest.spyOn(api.clock, 'now').mockRestore();
    await api.skip(1000);
    expect(await statusOf('42')).toBe(200);
  });

  it('lets browsers in only from INBOX_ORIGINS, and only to the inbox', async () => {
    const INBOX_ORIGINS = ' HTTPS://App.example.com:443/ , https://*.example.org';
    const api = await service({ ...KEYS, INBOX_ORIGINS });
    const inbox = await inboxOf(api);
    const answerTo = async (caller, method, path, origin) => {
      const { status, headers } = await caller.call(method, path, undefined, { origin });
      return [origin, status, headers.get('access-control-allow-origin')];
    };

    for (const origin of ['https://app.example.com', 'https://eu.shop.example.org']) {
      expect(await answerTo(inbox, 'GET', '/inbox', origin)).toEqual([origin, 200, origin]);
      expect(await answerTo(api, 'GET', '/inbox', origin)).toEqual([origin, 401, origin]);
      expect(await answerTo(api, 'GET', '/strategies', origin)).toEqual([origin, 200, null]);
      for (const path of ['/inbox', '/inbox/read', '/inbox/events']) {
        expect(await answerTo(api.as(), 'OPTIONS', path, origin)).toEqual([origin, 204, origin]);
      }
    }
    expect(await answerTo(inbox, 'GET', '/inbox', api.url)).toEqual([api.url, 200, null]);
    for (const origin of [
      'http://app.example.com',
      'https://app.example.com.example.net',
      'https://myexample.org',
      'null',
    ]) {
      for (const method of ['GET', 'OPTIONS']) {
        expect(await answerTo(inbox, method, '/inbox', origin)).toEqual([origin, 403, null]);
      }
    }
    for (const wrong of ['app.example.com', 'https://example.com/app', 'https://*example.com']) {
      await expect(service({ INBOX_ORIGINS: wrong }, api)).rejects.toThrow(/INBOX_ORIGINS.*origin/);
    }
  });
});

describe('live events', () => {
  it("tell only the user's own streams, beat, and end with the token or the service", async () => {
    const api = await service();
    const [ada, bob] = [await inboxOf(api, '42', 600), await inboxOf(api, '43')];
    const [stream, other] = [await ada.watch(), await bob.watch()];
    expect(stream.headers).toMatchObject({ 'content-type': 'text/event-stream' });

    await stream.hears(() => api.accept(inApp()));
    const [{ id }] = (await ada.page()).items;
    await stream.hears(() => ada.mark('read', { ids: [id] }));
    await stream.hears(() => api.delete('/users/42'));
    expect(stream.text).not.toContain('shipped');
    expect(other.changes()).toBe(0);

    const before = other.text;
    await api.skip(15_000);
    await until(() => other.text.length > before.length);
    expect(stream.ended).toBe(false);
    await api.skip(600_000);
    await until(() => stream.ended);
    expect(stream.text).toMatch(/event: expired\ndata: {}\n\n$/);

    // `ended` is a clean end. A stream that held the stop up would be cut off.
    await api.close();
    await until(() => other.ended);
  });

  it('are capped for each user and process, and a closed one frees its place', async () => {
    const api = await service({ INBOX_MAX_STREAMS: '21' });
    const [ada, bob] = [await inboxOf(api), await inboxOf(api, '43')];
    expect((await ada.call('HEAD', '/inbox/events')).status).toBe(200);
    const streams = await Promise.all(Array.from({ length: 20 }, () => ada.watch()));
    expect(streams.map(({ status }) => status)).toEqual(Array(20).fill(200));
    expect((await ada.watch()).status).toBe(429);
    expect([(await bob.watch()).status, (await bob.watch()).status]).toEqual([200, 503]);
    expect((await api.get('/metrics')).body).toContain('\nnotify_inbox_streams 21\n');
    streams[0].close();
    await until(async () => (await ada.watch()).status === 200, { intervalMs: 50 });
  });
});

test('the client follows an inbox across an expired token and a restart', async () => {
  let api = await service(KEYS);
  const backend = new NotifyClient({ baseUrl: api.url, apiKey: 'shop-key' });
  const getToken = jest.fn(() => backend.createInboxToken('42', { ttlSeconds: 600 }));
  const inbox = new InboxClient({ baseUrl: api.url, getToken });
  let latest;
  afterTest(
    inbox.watch(() =>
      inbox.list({}, { retries: 0 }).then(
        (page) => (latest = page),
        () => {},
      ),
    ),
  );
  await until(() => latest);
  await backend.notify(inApp());
  await until(() => latest.unread === 1);
  expect(getToken).toHaveBeenCalledTimes(1);

  await api.skip(600_000);
  const own = { ids: [latest.items[0].id] };
  expect(await Promise.all([inbox.markSeen(own), inbox.markSeen(own)])).toMatchObject([
    { unseen: 0 },
    { unseen: 0 },
  ]);
  expect(getToken).toHaveBeenCalledTimes(2);

  api = await api.restart({ PORT: new URL(api.url).port });
  await backend.notify(inApp());
  await until(() => latest.unread === 2);
  expect(await inbox.markRead({ upTo: latest.items[0].id })).toMatchObject({ unread: 0 });
  expect(await inbox.markUnread(own)).toMatchObject({ unread: 1 });
  expect(await inbox.archive(own)).toMatchObject({ unread: 0 });
  expect((await inbox.list({ archived: true })).items).toMatchObject([{ id: own.ids[0] }]);

  const refused = new InboxClient({ baseUrl: api.url, getToken: () => 'shop-key' });
  await expect(refused.list()).rejects.toMatchObject({ status: 401 });
  const confused = new InboxClient({ baseUrl: api.url, getToken: async () => ({}) });
  await expect(confused.list()).rejects.toThrow('getToken must resolve with the token');
});

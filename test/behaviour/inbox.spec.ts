import { InboxClient } from '../../src/client/inbox.js';
import { NotificationWriter } from '../../src/outbox/notification-writer.js';
import { statusesOf } from '../support/api.js';
import { inApp, inboxOf } from '../support/inbox.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;

async function sendEach(api, ...messages) {
  for (const message of messages) await api.send(inApp({ message }));
}

describe('the inbox channel', () => {
  it('stores what a message says, and refuses by name what it cannot show', async () => {
    const api = await service();
    const inbox = await inboxOf(api);
    const shown = async (message) => {
      await api.send(inApp({ message }));
      return (await inbox.page()).items[0];
    };

    const message = { subject: 'Shipped', text: 'On its way', data: { order: 7, note: 'a\0b' } };
    const sent = await api.send(inApp({ message, category: 'Orders' }));
    const [item] = (await inbox.page()).items;
    expect(item).toEqual({
      id: sent.deliveries[0].providerMessageId,
      title: 'Shipped',
      body: 'On its way',
      url: null,
      data: message.data,
      category: 'orders',
      createdAt: expect.stringMatching(/^\d{4}-.+Z$/),
      seenAt: null,
      readAt: null,
      archivedAt: null,
    });
    expect(sent).toMatchObject({ status: 'sent', deliveries: [{ method: 'inbox', to: '42' }] });

    const own = { title: '<b>Own</b>', body: 'Short', url: ' /orders/7?a=1 ' };
    expect(await shown({ ...message, inbox: own })).toMatchObject({ ...own, url: '/orders/7?a=1' });
    expect(await shown('Bare')).toMatchObject({ title: null, body: 'Bare', data: null });
    expect(await shown({ html: '<p>A &amp; B</p>' })).toMatchObject({ body: 'A & B' });
    expect((await shown('😀'.repeat(6000))).body).toBe(`${'😀'.repeat(4999)}…`);
    const { body: preview } = await api.post('/notify/preview', inApp({ message }));
    expect(preview.deliveries[0].content).toMatchObject({ title: 'Shipped', body: 'On its way' });

    const links = ['javascript:alert(1)', '//example.com', '/\\example.com', '/\t/example.com'];
    const refused = [
      ['user.id', { user: { email: 'ada@example.com' } }],
      ['sensitive', { sensitive: true }],
      ['sensitive', { sensitive: true, method: 'email', fallback: 'inbox' }],
      ['message', { message: { data: {} } }],
      ['message.data', { message: { text: 'a', data: { a: 'é'.repeat(9000) } } }],
      ['message.inbox.body', { message: { inbox: { body: 'a'.repeat(10_001) } } }],
      ...[...links, 'orders/7', 'https://', 'data:text/html,a'].map((url) => [
        'message.inbox.url',
        { message: { text: 'a', inbox: { url } } },
      ]),
    ];
    for (const [path, change] of refused) {
      const { status, body } = await api.post('/notify', inApp(change));
      expect([change, status, body.errors?.[0].path]).toEqual([change, 400, path]);
    }
    expect((await inbox.page()).items).toHaveLength(5);
  });

  it('takes templates, digests, preferences, schedules and expiry', async () => {
    const api = await service();
    const inbox = await inboxOf(api);
    const at = (ms) => new Date(api.clock.now() + ms).toISOString();
    await api.put('/users/42', { locale: 'de', preferences: { ads: { inbox: false } } });
    await api.put('/templates/likes', {
      inbox: { body: '{{ count }} likes', url: '/posts/{{ post }}' },
      locales: { de: { inbox: { body: '{{ count }} Herzen' } } },
    });
    const digest = { key: 'post-7', windowSeconds: 600 };
    const like = inApp({ message: undefined, template: 'likes', variables: { post: 7 }, digest });

    const likes = [await api.accept(like), await api.accept(like)];
    const later = await api.accept(inApp({ message: 'Later', sendAt: at(2 * HOUR) }));
    const stale = await api.accept(inApp({ sendAt: at(HOUR), expiresAt: at(HOUR + 1000) }));
    expect((await api.send(inApp({ category: 'ads' }))).status).toBe('suppressed');
    expect(await inbox.bodies()).toEqual([]);

    await api.skip(600_000);
    for (const { id } of likes) await api.reaches(id, 'sent');
    await api.skip(3 * HOUR);
    await api.reaches(later.id, 'sent');
    await api.reaches(stale.id, 'expired');
    expect((await inbox.page()).items).toMatchObject([
      { body: 'Later' },
      { body: '2 Herzen', url: '/posts/7' },
    ]);
  });

  it('takes a broadcast, to members with no profile too', async () => {
    const api = await service();
    await api.post('/topics/all/members', { userIds: ['42', '43'] });
    await api.post('/broadcasts', { topic: 'all', method: 'inbox', message: 'We have moved' });
    for (const inbox of [await inboxOf(api), await inboxOf(api, '43')]) {
      await until(async () => (await inbox.page()).unread > 0);
      expect(await inbox.bodies()).toEqual(['We have moved']);
    }
  });

  it('stores nothing when the commit that records the send fails, and then stores it once', async () => {
    const api = await service();
    let failures = 0;
    api.app.get(NotificationWriter).observe((_trx, transitions) => {
      const isSent = transitions.some(({ delivery }) => delivery.status === 'sent');
      if (isSent && failures++ === 0) throw new Error('The disk failed');
    });
    const { deliveries } = await api.send(inApp({ onUncertain: 'stop' }));
    expect(failures).toBe(2);
    expect(deliveries).toMatchObject([{ status: 'sent', attempts: [{ outcome: 'sent' }] }]);
    expect(await (await inboxOf(api)).bodies()).toHaveLength(1);
  });

  it("keeps a user's newest 1,000, for its own retention, and not past their erasure", async () => {
    const api = await service({ RETENTION_DAYS: '1', INBOX_RETENTION_DAYS: '3' });
    await api.send(inApp({ message: 'Oldest' }));
    const other = await api.send(inApp({ user: { id: '43' } }));
    const notifications = Array.from({ length: 1000 }, (_, n) => inApp({ message: `No. ${n}` }));
    await api.post('/notify/batch', { notifications });
    const stored = async () => await api.database.query('select content from inbox_items');
    await until(async () => !JSON.stringify(await stored()).includes('Oldest'));
    expect(await stored()).toHaveLength(1001);
    expect(await (await inboxOf(api)).page()).toMatchObject({ unread: 1000, unseen: 1000 });

    await api.accept(inApp({ sendAt: new Date(api.clock.now() + HOUR).toISOString() }));
    expect((await api.delete('/users/42')).status).toBe(204);
    await api.skip(2 * DAY);
    await until(async () => (await api.get(`/notifications/${other.id}`)).status === 404);
    expect(await stored()).toHaveLength(1);
    const survivor = await inboxOf(api, '43');
    const [{ id }] = (await survivor.page()).items;
    expect(await survivor.mark('read', { ids: [id] })).toEqual({ unread: 0, unseen: 0 });

    await api.skip(2 * DAY);
    await until(async () => (await stored()).length === 0);
  });
});

describe('reading an inbox', () => {
  it('pages newest first, and counts what the marks leave', async () => {
    const api = await service();
    const inbox = await inboxOf(api);
    await sendEach(api, 'a', 'b', 'c', 'd');
    const first = await inbox.page('limit=3');
    const [d, c, b] = first.items.map(({ id }) => id);
    await sendEach(api, 'e');
    expect(await inbox.page(`limit=3&cursor=${first.nextCursor}`)).toMatchObject({
      items: [{ body: 'a' }],
      nextCursor: null,
      unread: 5,
    });

    expect(await inbox.mark('seen', { ids: [d, d] })).toEqual({ unread: 5, unseen: 4 });
    expect(await inbox.mark('read', { ids: [c.toUpperCase()] })).toEqual({ unread: 4, unseen: 3 });
    expect(await inbox.mark('archive', { ids: [b] })).toEqual({ unread: 3, unseen: 2 });
    expect(await inbox.mark('unread', { ids: [c] })).toEqual({ unread: 4, unseen: 2 });
    // "e" came after the page that was marked.
    expect(await inbox.mark('read', { upTo: d })).toEqual({ unread: 1, unseen: 1 });
    expect(await inbox.bodies()).toEqual(['e', 'd', 'c', 'a']);
    expect(await inbox.bodies('unread=true')).toEqual(['e']);
    expect(await inbox.bodies('archived=TRUE')).toEqual(['b']);

    const before = await inbox.page();
    await api.skip(1000);
    await inbox.mark('read', { upTo: d });
    expect(await inbox.page()).toEqual(before);

    for (const body of [undefined, {}, { ids: [d], upTo: d }, { ids: d }, { id: d }]) {
      expect([body, (await inbox.post('/inbox/read', body)).status]).toEqual([body, 400]);
    }
    for (const query of ['cursor=x', 'limit=201', 'unread=maybe', 'userId=43']) {
      expect((await inbox.page(query)).errors[0].path).toBe(query.split('=')[0]);
    }
    const tooLarge = await inbox.post('/inbox/read', { ids: ['a'.repeat(70_000)] });
    expect(tooLarge.status).toBe(413);
  });
});

describe("a user's own switches", () => {
  it('cover the declared categories and no more, and stop what is turned off', async () => {
    const api = await service();
    const { token, ...inbox } = await inboxOf(api);
    const client = new InboxClient({ baseUrl: api.url, getToken: () => token });
    await api.put('/categories/news', { label: 'News', locales: { de: { label: 'Neues' } } });
    expect(await client.getPreferences({ locale: 'de_AT' })).toEqual({
      categories: [{ name: 'news', label: 'Neues', description: null }],
      preferences: { news: { inbox: true, email: true } },
    });

    const changed = await client.patchPreferences({ News: { EMAIL: false } });
    expect(changed.preferences).toEqual({ news: { inbox: true, email: false } });
    const sent = await api.send(inApp({ method: ['inbox', 'email'], category: 'news' }));
    expect(statusesOf(sent)).toEqual(['inbox sent', 'email suppressed']);

    for (const [path, extra] of [
      ['preferences.security', { security: { email: false } }],
      ['preferences.*', { '*': { email: false } }],
      ['preferences.news.sms', { news: { inbox: false, sms: false } }],
    ]) {
      const preferences = { news: { inbox: false }, ...extra };
      const { body } = await inbox.patch('/inbox/preferences', { preferences });
      expect(body.errors[0].path).toBe(path);
    }
    await api.patch('/users/42', { phone: '+12025550143', locale: 'de' });
    expect(await client.getPreferences()).toMatchObject({
      categories: [{ label: 'Neues' }],
      preferences: { news: { inbox: true, email: false, sms: true } },
    });
  });
});

describe('escalation', () => {
  const escalating = (extra = {}) =>
    inApp({ fallback: ['email', 'sms'], fallbackAfterSeconds: 600, ...extra });
  const seeAll = async (inbox) => inbox.mark('seen', { upTo: (await inbox.page()).items[0].id });

  it('mails only the person who has not seen the item, and the item stays', async () => {
    const api = await service();
    const [ada, bob] = [await inboxOf(api), await inboxOf(api, '43')];
    const seen = await api.send(escalating());
    const missed = await api.send(escalating({ user: { id: '43', email: 'bob@example.com' } }));
    const noMail = await api.send(escalating({ user: { id: '44', phone: '+12025550144' } }));
    await api.post('/suppressions', { method: 'email', address: 'dan@example.com' });
    const user = { id: '45', email: 'dan@example.com', phone: '+12025550145' };
    const optedOut = await api.send(escalating({ user }));
    await seeAll(ada);
    expect(await api.caught()).toEqual([]);

    await api.skip(600_000);
    const ended = async ({ id }, deliveries) => {
      await api.reaches(id, (each) => each.deliveries.length === deliveries);
      return statusesOf(await api.ended(id));
    };
    expect(await ended(missed, 2)).toEqual(['inbox sent', 'email sent']);
    expect(await ended(noMail, 3)).toEqual(['inbox sent', 'email failed', 'sms sent']);
    expect(await ended(optedOut, 3)).toEqual(['inbox sent', 'email suppressed', 'sms sent']);
    expect(await api.read(seen.id)).toMatchObject({
      status: 'delivered',
      deliveries: [{ status: 'delivered', receipts: [{ status: 'delivered' }] }],
    });
    expect(await api.caught()).toHaveLength(3);

    await seeAll(bob);
    expect(statusesOf(await api.read(missed.id))).toEqual(['inbox delivered', 'email sent']);
  });

  it('passes quiet hours, and withdraws the mail that waits for their end once it is seen', async () => {
    const api = await service();
    const hour = (offset) => new Date(api.clock.now() + offset * HOUR).toISOString().slice(11, 16);
    await api.put('/users/42', { timeZone: 'UTC', quietHours: { from: hour(-1), to: hour(3) } });
    const both = await api.accept(inApp({ method: ['inbox', 'email'] }));
    await api.reaches(both.id, (each) => statusesOf(each).join() === 'inbox sent,email scheduled');
    const { id } = await api.send(escalating());

    await api.skip(600_000);
    await api.reaches(id, (each) => statusesOf(each).join() === 'inbox sent,email scheduled');
    await seeAll(await inboxOf(api));
    expect(await api.read(id)).toMatchObject({
      status: 'delivered',
      deliveries: [{ status: 'delivered' }, { status: 'canceled', error: { code: 'seen' } }],
    });

    // What was asked for beside the inbox is no fallback, and still goes.
    await api.skip(4 * HOUR);
    expect(statusesOf(await api.ended(both.id))).toEqual(['inbox delivered', 'email sent']);
    expect(await api.caught()).toHaveLength(1);
  });

  it('still stores an item whose time to be seen passed while the service was down', async () => {
    const before = await service();
    const sendAt = new Date(before.clock.now() + HOUR).toISOString();
    const { id } = await before.accept(escalating({ sendAt }));
    await before.close();
    await before.skip(2 * HOUR);
    const api = await before.restart();
    expect(statusesOf(await api.ended(id))).toEqual(['inbox sent', 'email sent']);
    expect(await (await inboxOf(api)).bodies()).toHaveLength(1);
  });
});

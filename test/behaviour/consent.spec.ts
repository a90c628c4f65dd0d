// A person's choice holds whichever way it was made, and whatever the app does next.
import { createECDH } from 'node:crypto';
import { ADA, email, statusesOf } from '../support/api.js';
import { inboxOf } from '../support/inbox.js';
import { PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const DEVICE = { provider: 'fcm', token: 'shared-phone' };
const PROFILE = { ...ADA, devices: [DEVICE] };
const EVERY_METHOD = ['email', 'sms', 'push', 'inbox'];

async function started(env = {}) {
  const api = await service(env);
  await api.put('/categories/news', { label: 'News' });
  await api.put('/templates/links', { text: '{{ unsubscribe_url }} {{ preferences_url }}' });
  await api.put('/users/42', PROFILE);
  return {
    api,
    async linksBy(method, user = { id: '42' }) {
      const { message } = await api.send({ method, user, template: 'links', category: 'news' });
      const [unsubscribe, page] = message.text.split(' ').map((url) => new URL(url).pathname);
      return { unsubscribe, page };
    },
    /** The methods by which a message of this category goes out. */
    async sentBy({ category = 'news', user = { id: '42' }, method = EVERY_METHOD } = {}) {
      const { deliveries } = await api.send(email({ method, user, category }));
      return deliveries.filter(({ status }) => status === 'sent').map((each) => each.method);
    },
  };
}

describe('"Turn everything off"', () => {
  it.each([
    ['the same profile', () => PROFILE],
    ['what GET gave', (shown) => shown],
    ['preferences that are all on', () => ({ ...PROFILE, preferences: { news: { push: true } } })],
    ['a new address', () => ({ ...PROFILE, email: 'new@example.com' })],
  ])('outlasts a PUT of %s', async (_, profileFrom) => {
    const { api, linksBy, sentBy } = await started();
    await api.post((await linksBy('email')).page, 'all=off', FORM);
    const { status } = await api.put('/users/42', profileFrom((await api.get('/users/42')).body));
    expect({ status, sent: await sentBy() }).toEqual({ status: 200, sent: [] });
  });

  it("from an old link leaves the address's next owner alone", async () => {
    const { api, linksBy, sentBy } = await started();
    const { page } = await linksBy('email');
    await api.patch('/users/42', { email: 'new@example.com' });
    await api.put('/users/bob', { email: ADA.email });
    await api.post(page, 'all=off', FORM);
    expect(await sentBy({ user: { id: 'bob' }, method: 'email' })).toEqual(['email']);
    expect(await sentBy()).toEqual([]);
  });

  it('covers channels and categories that the page did not show', async () => {
    const { api, linksBy, sentBy } = await started();
    await api.put('/users/42', { email: ADA.email });
    await api.post((await linksBy('email')).page, 'all=off', FORM);
    await api.put('/users/42', PROFILE);
    expect(await sentBy({ category: 'added-later' })).toEqual([]);
    expect(await sentBy({ category: null })).toEqual(EVERY_METHOD);
  });

  it("holds from an erased user's old link, and brings no profile back", async () => {
    const { api, linksBy, sentBy } = await started();
    const { page } = await linksBy('email');
    await api.delete('/users/42');
    await api.post(page, 'all=off', FORM);
    expect((await api.get('/users/42')).status).toBe(404);
    expect(await sentBy({ user: { email: ADA.email }, method: 'email' })).toEqual([]);
  });
});

it('shows the same switches from the link in any message', async () => {
  const { api, linksBy } = await started();
  const switchesBy = async (method) =>
    (await api.get((await linksBy(method)).page)).body.match(/name="on" value="[^"]+"/g);
  const byEmail = await switchesBy('email');
  expect(byEmail).toHaveLength(EVERY_METHOD.length);
  expect(await switchesBy('push')).toEqual(byEmail);
});

describe('an unsubscribe', () => {
  it("by a push's link stays with its maker when the device changes hands", async () => {
    const { api, linksBy, sentBy } = await started();
    await api.post((await linksBy('push')).unsubscribe);
    await api.post('/users/bob/devices', DEVICE);
    await api.post('/users/42/devices', { provider: 'fcm', token: 'new-phone' });
    expect(await sentBy({ user: { id: 'bob' }, method: 'push' })).toEqual(['push']);
    expect(await sentBy({ method: 'push' })).toEqual([]);
  });

  it('by the link in an SMS stops SMS, though the request also had an email', async () => {
    const { api, sentBy } = await started();
    await api.send({
      method: ['email', 'sms'],
      user: { id: '42' },
      template: 'links',
      category: 'news',
    });
    const { content } = (await api.caught()).find(({ method }) => method === 'sms');
    await api.post(new URL(content.text.split(' ')[0]).pathname);
    expect(await sentBy({ method: ['email', 'sms'] })).toEqual(['email']);
  });

  it("is not lifted by a PATCH for the address's former owner", async () => {
    const { api, linksBy, sentBy } = await started();
    const guest = { email: ADA.email };
    await api.post((await linksBy('sms')).page, 'all=off', FORM);
    await api.patch('/users/42', { email: 'new@example.com' });
    await api.post((await linksBy('email', guest)).unsubscribe);
    await api.patch('/users/42', { preferences: { news: { email: true } } });
    expect(await sentBy({ user: guest, method: 'email' })).toEqual([]);
  });

  it('that is undone grants nothing', async () => {
    const { api, linksBy, sentBy } = await started();
    const { unsubscribe } = await linksBy('email');
    await api.post(unsubscribe);
    await api.post(`${unsubscribe}/undo`);
    await api.patch('/users/42', { preferences: { '*': { '*': false } } });
    expect(await sentBy()).toEqual([]);
  });

  it('is undone from an older mail after a change of address', async () => {
    const { api, linksBy, sentBy } = await started();
    const old = await linksBy('email');
    await api.patch('/users/42', { email: 'new@example.com' });
    await api.post((await linksBy('email')).unsubscribe);
    await api.post(`${old.unsubscribe}/undo`);
    expect((await api.get(`${old.unsubscribe}?undone`)).body).toContain('subscribed again');
    expect(await sentBy({ method: 'email' })).toEqual(['email']);
  });

  it("is not said to be undone while the operator's suppression holds", async () => {
    const { api, linksBy } = await started();
    const { unsubscribe } = await linksBy('email');
    await api.post(unsubscribe);
    await api.post('/suppressions', { method: 'email', address: ADA.email, category: '*' });
    await api.post(`${unsubscribe}/undo`);
    expect((await api.get(`${unsubscribe}?undone`)).body).not.toContain('subscribed again');
  });

  it("shows in the inbox's switches of a user with no profile", async () => {
    const { api, linksBy } = await started();
    await api.post((await linksBy('email', { id: '7', email: 'bo@example.com' })).unsubscribe);
    const { body } = await (await inboxOf(api, '7')).get('/inbox/preferences');
    expect(body.preferences.news).toEqual({ email: false, inbox: true });
  });

  it.each([
    ['a form', '', 303],
    ["a mail program's one click", 'List-Unsubscribe=One-Click', 200],
  ])('by %s is answered with its own status', async (_, body, status) => {
    const { api, linksBy } = await started();
    expect((await api.post((await linksBy('email')).unsubscribe, body, FORM)).status).toBe(status);
  });

  it('in a mail with a cc has no one-click header, and its page says whose it is', async () => {
    const { api, smtp } = await serviceWithProviders({ PUBLIC_URL });
    await api.send(
      email({ category: 'news', message: { text: 'Hi', email: { cc: 'bo@example.com' } } }),
    );
    const [{ raw }] = smtp.mails;
    expect(raw).not.toContain('List-Unsubscribe-Post');
    expect((await api.get(/\/unsubscribe\/[\w-]+/.exec(raw)[0])).body).toContain(ADA.email);
  });
});

it('shows a read-only key no signed link', async () => {
  const { api, linksBy } = await started({ ADMIN_KEY: 'admin', READ_ONLY_KEYS: 'support:reader' });
  const links = Object.values(await linksBy('email'));
  const [{ id }] = (await api.get('/notifications')).body.items;
  for (const path of [`/notifications/${id}`, '/notifications', '/sandbox/messages']) {
    const shown = JSON.stringify((await api.as('reader').get(path)).body);
    expect(shown).toContain('/unsubscribe/masked');
    for (const link of links) expect(shown).not.toContain(link);
  }
});

it('skips a browser for a push that only sets the badge', async () => {
  const { api } = await started();
  const keys = { p256dh: createECDH('prime256v1').generateKeys('base64url'), auth: 'A'.repeat(22) };
  await api.post('/users/42/devices', { endpoint: 'https://fcm.googleapis.com/fcm/send/a', keys });
  const sent = await api.send({
    method: 'push',
    user: { id: '42' },
    message: { push: { badge: 0 } },
  });
  expect(statusesOf(sent).sort()).toEqual(['push failed', 'push sent']);
  expect(sent.deliveries.find(({ error }) => error).error.code).toBe('nothing_to_show');
  expect(sent.status).toBe('sent');
});

describe('a PATCH', () => {
  it('of a profile that was read before an unsubscribe does not lift it', async () => {
    const { api, linksBy, sentBy } = await started();
    await api.patch('/users/42', { preferences: { news: { email: true } } });
    const { body: before } = await api.get('/users/42');
    await api.post((await linksBy('email')).unsubscribe, 'List-Unsubscribe=One-Click', FORM);
    await api.patch('/users/42', { ...before, name: 'Ada L.' });
    expect(await sentBy({ method: 'email' })).toEqual([]);
  });

  it('of a category on every method ends an "off" for that category alone', async () => {
    const { api, linksBy, sentBy } = await started();
    await api.post((await linksBy('email')).page, 'all=off', FORM);
    await api.patch('/users/42', { preferences: { news: { '*': true } } });
    expect(await sentBy()).toEqual(EVERY_METHOD);
    expect(await sentBy({ category: 'tips' })).toEqual([]);
  });
});

it('tells the inbox of an opt-out that was made at the address without the id', async () => {
  const { api, linksBy } = await started();
  const guest = { email: 'bo@example.com' };
  await api.post((await linksBy('email', guest)).unsubscribe, 'List-Unsubscribe=One-Click', FORM);
  await api.send(email({ user: { id: 'bo', ...guest } }));
  const { body } = await (await inboxOf(api, 'bo')).get('/inbox/preferences');
  expect(body.blocked).toEqual([{ category: 'news', method: 'email', code: 'unsubscribed' }]);
});

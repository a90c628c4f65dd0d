import { Planner } from '../../src/outbox/accept/planner.js';
import { ADA } from '../support/api.js';
import { service } from '../support/service.js';

const WINDOW_MS = 600_000;
const TEMPLATE = { text: '{{count}}:{% for item in items %} {{item.what}}{% endfor %}' };

const comment = (what, extra = {}) => ({
  user: ADA,
  template: 'comments',
  variables: { what },
  digest: { key: 'post-1', windowSeconds: WINDOW_MS / 1000 },
  ...extra,
});

async function start(env?) {
  const api = await service(env);
  await api.put('/templates/comments', TEMPLATE);
  return api;
}

async function textsSent(api, members) {
  await api.skip(WINDOW_MS);
  for (const { id } of members) await api.ended(id);
  return (await api.caught()).map(({ content }) => content.text).sort();
}

describe('digests', () => {
  it("gather one user's notifications into one, across a restart", async () => {
    let api = await start();
    const members = [await api.accept(comment('a')), await api.accept(comment('b'))];
    api = await api.restart();
    members.push(await api.accept(comment('c')));
    expect(members.map(({ status }) => status)).toEqual(Array(3).fill('scheduled'));

    expect(await textsSent(api, members)).toEqual(['3: a b c']);
    const { digestId } = members[0];
    for (const { id } of members)
      expect(await api.read(id)).toMatchObject({ status: 'sent', digestId });
    expect(await api.read(digestId)).toMatchObject({
      digest: { key: 'post-1', notificationIds: members.map(({ id }) => id) },
      deliveries: [{ status: 'sent' }],
    });
  });

  it('give no backlog room to a repeat, so that a repeated batch gets further', async () => {
    const api = await start({ BACKLOG_LIMIT: '2' });
    const notifications = ['a', 'b', 'c'].map((key) =>
      comment(key, { digest: { key, windowSeconds: 600 }, idempotencyKey: key }),
    );
    const post = async () => (await api.post('/notify/batch', { notifications })).body.results;

    const first = await post();
    expect(first.map(({ status }) => status)).toEqual([202, 202, 503]);
    await api.post(`/notifications/${first[0].notification.id}/cancel`);
    expect((await post()).map(({ status }) => status)).toEqual([202, 202, 202]);
  });

  it('keep users, keys and windows apart', async () => {
    const api = await start();
    const members = await Promise.all([
      api.accept(comment('mine')),
      api.accept(comment('theirs', { user: { email: 'grace@example.com' } })),
      api.accept(comment('other', { digest: { key: 'post-2', windowSeconds: 600 } })),
    ]);
    await textsSent(api, members);

    const later = await api.accept(comment('later'));
    expect(await textsSent(api, [later])).toEqual(['1: later', '1: mine', '1: other', '1: theirs']);
  });

  it('hold 100 items, and lose none of those that come after', async () => {
    const api = await start();
    const members = await Promise.all(
      Array.from({ length: 103 }, (_, n) => api.accept(comment(n))),
    );

    const texts = await textsSent(api, members);

    expect(texts.map((text) => text.split(':')[0])).toEqual(['100', '3']);
    expect(new Set(texts.flatMap((text) => text.split(' ').slice(1))).size).toBe(103);
  });

  it('start anew when one more item would be too long for the channel', async () => {
    const api = await start();
    const members = [];
    for (const letter of 'abc')
      members.push(await api.accept(comment(letter.repeat(700), { method: 'sms' })));
    expect((await textsSent(api, members)).map((text) => text[0])).toEqual(['1', '2']);
  });

  it('render each item twice at most, however many there are', async () => {
    const api = await start();
    const render = jest.spyOn(api.app.get(Planner), 'render');
    const notifications = Array.from({ length: 150 }, (_, n) => comment(n));
    const { results } = (await api.post('/notify/batch', { notifications })).body;
    const members = results.map(({ notification }) => notification);
    for (const what of 'abc') members.push(await api.accept(comment(what)));

    expect(await textsSent(api, [members[0], members.at(-1)])).toHaveLength(2);
    expect(render.mock.calls.flatMap(([, content]) => content.digest.items)).toHaveLength(2 * 153);
  });

  it('show what they would send, and keep the layout that they were accepted with', async () => {
    const api = await start();
    await api.put('/templates/frame', { text: '[{{ content }}]' });
    await api.put('/templates/comments', { ...TEMPLATE, layout: 'frame' });
    const members = [await api.accept(comment('a')), await api.accept(comment('b'))];
    await api.delete('/templates/comments');
    await api.delete('/templates/frame');

    expect((await api.read(members[0].digestId)).message.text).toBe('[2: a b]');
    expect((await api.read(members[1].id)).message).toBeUndefined();
    expect(await textsSent(api, members)).toEqual(['[2: a b]']);
  });

  it('send an item that a newer template cannot render beside the others by itself', async () => {
    const api = await start();
    const members = [await api.accept(comment('a', { metadata: { n: '1' } }))];
    await api.put('/templates/comments', {
      text: '{% for item in items %}{{item.who}}{% endfor %}',
    });
    members.push(await api.accept(comment('b', { variables: { who: 'B' }, metadata: { n: '2' } })));

    expect(await textsSent(api, members)).toEqual(['1: a', 'B']);
    expect(await api.read((await api.read(members[1].id)).digestId)).toMatchObject({
      status: 'sent',
      template: { version: 2 },
      metadata: { n: '2' },
      digest: { notificationIds: [members[1].id] },
    });
  });

  it('keep no sensitive item once canceled, and store one status for each member', async () => {
    const api = await start();
    const members = [];
    for (const what of 'abcd')
      members.push(await api.accept(comment(`secret-${what}`, { sensitive: true })));
    const contents = async () => JSON.stringify(await api.database.query('select * from contents'));

    for (const at of [0, 2]) await api.post(`/notifications/${members[at].id}/cancel`);
    expect((await contents()).match(/secret-./g).sort()).toEqual(['secret-b', 'secret-d']);
    await api.post(`/notifications/${members[0].digestId}/cancel`);

    expect(await contents()).toBe('[]');
    for (const { status, record } of await api.database.query('select * from notifications')) {
      expect([status, JSON.parse(record).status]).toEqual(['canceled', 'canceled']);
    }
  });

  it('count a repeated request once, and leave a canceled one out', async () => {
    const api = await start();
    const once = () => api.accept(comment('a'), { 'idempotency-key': 'a' });
    const members = [
      await once(),
      await once(),
      await api.accept(comment('b')),
      await api.accept(comment('c')),
    ];
    expect(members[1].id).toBe(members[0].id);

    expect((await api.post(`/notifications/${members[2].id}/cancel`)).body.status).toBe('canceled');

    expect(await textsSent(api, members)).toEqual(['2: a c']);
    expect((await api.read(members[2].id)).status).toBe('canceled');
  });

  it.each(['cc', 'bcc', 'from', 'replyTo'])(
    'never gather mails whose %s differs',
    async (field) => {
      const api = await start();
      await api.put('/templates/comments', { ...TEMPLATE, email: { [field]: '{{ client }}' } });
      const members = [];
      for (const [what, client] of ['ax', 'by', 'cx']) {
        const variables = { what, client: `${client}@example.com` };
        members.push(await api.accept(comment(what, { variables })));
      }
      expect(await textsSent(api, members)).toEqual(['1: b', '2: a c']);
    },
  );

  it('are not split for a fallback that the whole is too long for', async () => {
    const api = await start();
    const members = [];
    for (const what of 'ab')
      members.push(await api.accept(comment(what.repeat(1000), { fallback: 'sms' })));
    expect(await textsSent(api, members)).toHaveLength(1);
  });

  it.each([
    ['a fallback', 'sent', { method: 'inbox', fallback: 'email', fallbackAfterSeconds: 3600 }],
    ['quiet hours', 'partial', { method: ['inbox', 'email'] }],
  ])('leave a canceled item out of a mail held by %s, and call it %s', async (_, status, how) => {
    const api = await start();
    const time = (hours) => new Date(api.clock.now() + hours * 3_600_000).toISOString();
    const quietHours = { from: time(-1).slice(11, 16), to: time(1).slice(11, 16) };
    await api.put('/users/ada', { ...ADA, timeZone: 'UTC', quietHours });
    const item = (what) => api.accept(comment(what, { user: { id: 'ada' }, ...how }));
    const [canceled, kept] = [await item('a'), await item('b')];
    await api.skip(WINDOW_MS);
    await api.reaches(kept.digestId, ({ deliveries }) => deliveries[0].status === 'sent');

    expect((await api.post(`/notifications/${canceled.id}/cancel`)).status).toBe(200);
    await api.skip(2 * 3_600_000);

    await api.reaches(kept.digestId, ({ deliveries }) => deliveries[1]?.status === 'sent');
    expect((await api.caught()).map(({ content }) => content.text)).toEqual(['1: b']);
    expect((await api.read(canceled.id)).status).toBe(status);
  });

  it('are canceled with their last item, and check variables at acceptance', async () => {
    const api = await start();
    const only = await api.accept(comment('a'));
    expect((await api.post(`/notifications/${only.id}/cancel`)).body.status).toBe('canceled');
    expect((await api.read(only.digestId)).status).toBe('canceled');

    expect((await api.post('/notify', comment(null))).body.code).toBe('missing_variable');
    expect(await textsSent(api, [await api.accept(comment('b'))])).toEqual(['1: b']);
  });
});

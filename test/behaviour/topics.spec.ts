import { service } from '../support/service.js';

const ids = (count) => Array.from({ length: count }, (_, n) => `user-${1e5 + n}`);

describe('topics', () => {
  it('are sets of user ids, however the name and the ids are typed', async () => {
    const api = await service();
    const add = async (name, userIds) =>
      (await api.post(`/topics/${name}/members`, { userIds })).body;
    const remove = async (name, userIds) =>
      (await api.delete(`/topics/${name}/members`, { userIds })).body;
    const topics = async (query = '') => (await api.get(`/topics?${query}`)).body.items;

    expect(await add('News', ['ada', ' ada ', 42])).toEqual({ name: 'news', size: 2, added: 2 });
    expect(await add('news', ['42', 'Zoë/1'])).toEqual({ name: 'news', size: 3, added: 1 });
    await add('post%3A7', ['ada']);
    expect(await remove('NEWS', ['ada', 'bo'])).toEqual({ name: 'news', size: 2, removed: 1 });
    expect(await remove('none', ['ada'])).toEqual({ name: 'none', size: 0, removed: 0 });

    expect((await api.get('/topics/news/members')).body.items).toEqual(['42', 'Zoë/1']);
    expect(await topics('userId=ada')).toEqual([{ name: 'post:7', size: 1 }]);
    expect(await add('news', ['ada'])).toMatchObject({ size: 3, added: 1 });
    await remove('post:7', ['ada']);
    expect(await topics()).toEqual([{ name: 'news', size: 3 }]);

    await add('tips', ['ada']);
    await remove('tips', ['ada']);
    expect((await api.delete('/users/ada')).status).toBe(204);
    expect(await topics()).toEqual([{ name: 'news', size: 2 }]);
    expect(await api.database.query(`select * from topic_members where user_id = 'ada'`)).toEqual(
      [],
    );
  });

  it('take 10,000 a call, keep their size under overlapping calls, and are paged', async () => {
    const api = await service();
    const all = ids(10_000);
    const answers = await Promise.all(
      [all, all.slice(0, 3000), all.slice(2000, 5000)].map((userIds) =>
        api.post('/topics/news/members', { userIds }),
      ),
    );
    expect(answers.reduce((sum, { body }) => sum + body.added, 0)).toBe(10_000);

    const listed = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await api.get(`/topics/news/members?limit=2500&cursor=${cursor}`);
      listed.push(...body.items);
      cursor = body.nextCursor;
    }
    expect(listed).toEqual(all);

    const refusalOf = async (answer) => (await answer).body.detail;
    expect([
      await refusalOf(api.post('/topics/news/members', { userIds: ids(10_001) })),
      await refusalOf(api.post('/topics/news/members', { userIds: ['ada', ''] })),
      await refusalOf(api.get('/topics/news/members?cursor=user-1')),
    ]).toEqual([
      'userIds: At most 10000 ids',
      'userIds.1: Must not be empty',
      'cursor: Must be the nextCursor of the page before',
    ]);
    expect((await api.get('/topics')).body.items).toEqual([{ name: 'news', size: 10_000 }]);
  });
});

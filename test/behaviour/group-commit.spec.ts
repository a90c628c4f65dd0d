import { Database } from '../../src/storage/database.js';
import { service } from '../support/service.js';

async function start() {
  const api = await service();
  const database = api.app.get(Database);
  const groups = [];
  const addUser = database.batched(async (trx, ids) => {
    groups.push(ids);
    await trx.sql
      .insertInto('users')
      .values(ids.map((id) => ({ id, profile: '{}' })))
      .execute();
    return ids.map((id) => `added ${id}`);
  });
  const storedIds = async () =>
    (await api.database.query('select id from users order by id')).map(({ id }) => id);
  return { addUser, groups, storedIds };
}

describe('group commit', () => {
  it('gives writes that arrive together one transaction, visible to others once it answers', async () => {
    const { addUser, groups, storedIds } = await start();
    expect(await Promise.all(['a', 'b', 'c'].map(addUser))).toEqual([
      'added a',
      'added b',
      'added c',
    ]);
    expect(groups).toEqual([['a', 'b', 'c']]);
    expect(await storedIds()).toEqual(['a', 'b', 'c']);
  });

  it('lets one bad item fail alone', async () => {
    const { addUser, storedIds } = await start();
    const results = await Promise.allSettled(['a', 'b', 'a', 'c', 'd'].map(addUser));
    expect(results.map(({ status }) => status === 'fulfilled')).toEqual([
      true,
      true,
      false,
      true,
      true,
    ]);
    expect(await storedIds()).toEqual(['a', 'b', 'c', 'd']);
  });
});

import { email } from '../support/api.js';
import { service } from '../support/service.js';

it('keeps a tenth of BACKLOG_LIMIT for each service, and the headroom for what is urgent', async () => {
  const api = await service({ BACKLOG_LIMIT: '20', API_KEYS: 'news:one,shop:two' });
  const sendAt = new Date(Date.now() + 300 * 86_400_000).toISOString();
  async function accepted(key, count, extra = {}) {
    const notifications = Array(count).fill(email({ sendAt, ...extra }));
    const { results } = (await api.as(key).post('/notify/batch', { notifications })).body;
    return results.flatMap(({ notification }) => notification ?? []);
  }

  expect(await accepted('one', 25)).toHaveLength(20);
  for (let n = 0; n < 3; n++) expect((await api.as('two').send(email())).status).toBe('sent');
  const held = await accepted('two', 5);
  expect(held).toHaveLength(2);
  expect(await accepted('one', 5, { priority: 'high' })).toHaveLength(2);

  await api.as('two').post(`/notifications/${held[0].id}/cancel`);
  expect(await accepted('one', 5)).toHaveLength(0);
  expect(await accepted('two', 5)).toHaveLength(1);
});

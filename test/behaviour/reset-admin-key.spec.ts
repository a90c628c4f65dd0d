import { cli } from '../support/run.js';
import { service } from '../support/service.js';

it('replaces the generated admin key of a running service', async () => {
  const api = await service({ API_KEYS: 'shop:shop-key' });
  const env = { DATABASE_URL: api.database.url };
  const reset = async () => (await cli(['reset-admin-key', '--json'], { env })).json.adminKey;
  const statusFor = async (key) => (await api.as(key).get('/suppressions')).status;

  const first = await reset();
  expect(await statusFor(first)).toBe(200);
  const second = await reset();
  expect([await statusFor(first), await statusFor(second)]).toEqual([401, 200]);

  const refused = await cli(['reset-admin-key'], { env: { ...env, ADMIN_KEY: 'chosen' } });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('ADMIN_KEY is set') });
});

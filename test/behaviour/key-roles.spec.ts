import { parseSettings } from '../../src/config/load-settings.js';
import { email } from '../support/api.js';
import { routesOf } from '../support/routes.js';
import { service } from '../support/service.js';

const [OLD, NEW] = ['the-old-admin-key', 'the-new-admin-key'];
const KEYS = {
  API_KEYS: 'shop:shop-key',
  SEND_ONLY_KEYS: 'billing:send-key',
  READ_ONLY_KEYS: 'support:read-key',
  ADMIN_KEY: `${OLD}, ${NEW}`,
};

/** From the contract, not from the code. */
const SENDER = /^(\w+ \/(notify|notifications)|GET \/(strategies|keys))/;
const READER = /^(GET |POST \/templates\/(preview|x\/check))/;

it('limits a send-only key and a read-only key on every route that takes a key', async () => {
  const api = await service(KEYS);
  const statusFor = async (key, route) => (await api.as(key).call(...route.split(' '))).status;
  const checked = [];
  for (const { method, path } of routesOf(api.app)) {
    const route = `${method} ${path.replace(/:\w+/g, 'x')}`;
    if ((await statusFor('wrong', route)) !== 401 || (await statusFor(NEW, route)) === 401)
      continue;
    const admitted = [await statusFor('send-key', route), await statusFor('read-key', route)];
    expect([route, ...admitted.map((status) => status !== 403)]).toEqual([
      route,
      SENDER.test(route),
      READER.test(route),
    ]);
    checked.push(route);
  }
  expect(checked).toEqual(
    expect.arrayContaining(['DELETE /users/x', 'POST /notify', 'GET /stats']),
  );
});

it('shows a send-only key its own notifications, and a read-only key all', async () => {
  const api = await service(KEYS);
  const own = await api.as('send-key').send(email());
  const other = await api.as('shop-key').send(email());
  const idsFor = async (key) =>
    (await api.as(key).get('/notifications')).body.items.map(({ id }) => id);

  expect(own).toMatchObject({ status: 'sent', service: 'billing' });
  expect(await idsFor('send-key')).toEqual([own.id]);
  expect((await api.as('send-key').get(`/notifications/${other.id}`)).status).toBe(404);
  for (const key of ['read-key', OLD, NEW]) expect(await idsFor(key)).toEqual([other.id, own.id]);
  expect((await api.as('read-key').get('/keys/current')).body).toEqual({
    name: 'support',
    role: 'reader',
  });
});

it.each([
  ['a,b', ['a,b']],
  [`${OLD},b`, [`${OLD},b`]],
  [`${OLD},${NEW}`, [OLD, NEW, `${OLD},${NEW}`]],
])('keeps ADMIN_KEY=%s working whole, and splits it only into sound keys', (ADMIN_KEY, keys) => {
  expect(parseSettings({ ADMIN_KEY }).adminKeys).toEqual(keys);
});

it('refuses one secret in two roles', () => {
  expect(() => parseSettings({ API_KEYS: 'a:same', READ_ONLY_KEYS: 'a:same' })).toThrow(
    'API_KEYS entry 1 shares its secret with READ_ONLY_KEYS entry 1',
  );
});

import { get } from 'node:http';
import { email } from '../support/api.js';
import { routesOf } from '../support/routes.js';
import { service } from '../support/service.js';

const KEYS = { API_KEYS: 'shop:shop-key,billing:billing-key', ADMIN_KEY: 'admin-key' };

/** From the contract, not from the code. A route that is in neither list must be the admin's. */
const PUBLIC =
  /^\w+ \/($|health\/|docs|openapi\.json|console|receipts\/(?!smtp)|unsubscribe\/|preferences\/)/;
/** Inbox routes take a user's token and no key: see inbox-access.spec.ts. */
const INBOX = /^\w+ \/inbox/;
const SERVICE =
  /^(\w+ \/(notify|notifications|users\/|topics|broadcasts|metrics)|GET \/(strategies|templates|categories|keys|webhooks))/;

describe('keys', () => {
  it('are enforced on every route', async () => {
    const api = await service(KEYS);
    const routes = routesOf(api.app)
      .map(({ method, path }) => `${method} ${path.replace(/:\w+/g, 'x')}`)
      .filter((route) => !PUBLIC.test(route) && !INBOX.test(route));
    expect(routes).toEqual(
      expect.arrayContaining(['POST /notify', 'DELETE /users/x/devices', 'PUT /templates/x']),
    );

    for (const route of routes) {
      const refusalFor = async (key) => {
        const { status } = await api.as(key).call(...route.split(' '));
        return status === 401 || status === 403 ? status : 'let in';
      };
      const answers = await Promise.all(
        [undefined, 'wrong', 'shop-key', 'admin-key'].map(refusalFor),
      );
      expect([route, ...answers]).toEqual([
        route,
        401,
        401,
        SERVICE.test(route) ? 'let in' : 403,
        'let in',
      ]);
    }
  });

  it('are not asked for by probes and documents, and are read in any spelling of Bearer', async () => {
    const api = (await service(KEYS)).as(undefined);
    for (const path of ['/health/live', '/health/ready', '/openapi.json', '/docs']) {
      expect([path, (await api.get(path)).status]).toEqual([path, 200]);
    }
    expect((await api.get('/strategies')).headers.get('www-authenticate')).toBe('Bearer');
    expect((await api.get('/strategies', { authorization: 'bearer  shop-key' })).status).toBe(200);
  });

  it("keep one service from another's notifications", async () => {
    const admin = await service(KEYS);
    const [shop, billing] = [admin.as('shop-key'), admin.as('billing-key')];
    const later = new Date(Date.now() + 3_600_000).toISOString();
    const { id } = await shop.accept(
      email({ user: { id: '42', email: 'ada@example.com' }, sendAt: later }),
    );

    for (const [method, action] of [
      ['GET', ''],
      ['POST', '/cancel'],
      ['POST', '/retry'],
    ]) {
      expect((await billing.call(method, `/notifications/${id}${action}`)).status).toBe(404);
    }
    for (const query of [
      '',
      'status=scheduled',
      'method=email',
      'userId=42',
      'to=ada@example.com',
    ]) {
      const counts = [billing, shop, admin].map(
        async (api) => (await api.get(`/notifications?${query}`)).body.items.length,
      );
      expect(await Promise.all(counts)).toEqual([0, 1, 1]);
    }
    expect(await admin.read(id)).toMatchObject({ status: 'scheduled', service: 'shop' });
  });
});

describe('with no key set', () => {
  it('serves the local user, but not a web page or a proxy', async () => {
    const api = await service();
    const statusWith = (headers) =>
      new Promise((resolve) =>
        get(`${api.url}/notifications`, { headers, agent: false }, (answer) =>
          resolve(answer.resume().statusCode),
        ),
      );

    for (const headers of [{}, { origin: api.url }, { host: 'LOCALHOST:3000' }]) {
      expect(await statusWith(headers)).toBe(200);
    }
    for (const headers of [
      { host: 'rebound.example.com' },
      { host: '127.0.0.1.example.com' },
      { origin: 'https://example.com' },
      { origin: 'http://localhost:5173' },
      { origin: 'null' },
      { 'sec-fetch-site': 'cross-site' },
      { 'x-forwarded-for': '203.0.113.7' },
      { forwarded: 'for=203.0.113.7' },
    ]) {
      expect([headers, await statusWith(headers)]).toEqual([headers, 403]);
    }
  });
});

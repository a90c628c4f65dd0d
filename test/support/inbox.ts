import { get } from 'node:http';
import { afterTest } from './cleanup.js';
import { until } from './until.js';

export function inApp(extra = {}) {
  const user = { id: '42', email: 'ada@example.com', phone: '+12025550143' };
  return { method: 'inbox', user, message: 'Your order has shipped', ...extra };
}

/** The API as this user's browser calls it. */
export async function inboxOf(api, userId = '42', ttlSeconds = 86_400) {
  const path = `/users/${encodeURIComponent(userId)}/inbox-token`;
  const { token } = (await api.post(path, { ttlSeconds })).body;
  const browser = api.as(token);
  const page = async (query = '') => (await browser.get(`/inbox?${query}`)).body;
  return {
    ...browser,
    token,
    page,
    bodies: async (query?) => (await page(query)).items.map(({ body }) => body),
    mark: async (how, selection) => (await browser.post(`/inbox/${how}`, selection)).body,
    watch: (url = api.url) => watch(url, token),
  };
}

/** Resolves once the stream's headers have come, and keeps what follows until the test ends. */
function watch(url, token) {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${token}` };
    const request = get(`${url}/inbox/events`, { headers, agent: false }, (response) => {
      const stream = {
        status: response.statusCode,
        headers: response.headers,
        text: '',
        ended: false,
        changes: () => stream.text.split('event: changed\ndata: {}\n\n').length - 1,
        /** Resolves once `act` has been followed by an event. */
        async hears(act) {
          const before = stream.changes();
          await act();
          await until(() => stream.changes() > before);
        },
        close: () => request.destroy(),
      };
      response.on('data', (text) => (stream.text += text)).on('end', () => (stream.ended = true));
      resolve(stream);
    }).on('error', reject);
    afterTest(() => request.destroy());
  });
}

import { until } from './until.js';

const UNDER_WAY = ['scheduled', 'queued', 'sending'];

/** Calls a running service over HTTP. Each call resolves with `{ status, headers, body }`. */
export function apiOf(url, key?) {
  async function call(method, path, body?, headers = {}) {
    const isRaw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      body: isRaw || body === undefined ? body : JSON.stringify(body),
      headers: {
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...(key && { authorization: `Bearer ${key}` }),
        ...headers,
      },
    });
    const text = await response.text();
    const isJson = text && response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
    };
  }

  const api = {
    url,
    call,
    as: (otherKey) => apiOf(url, otherKey),
    get: (path, headers?) => call('GET', path, undefined, headers),
    post: (path, body?, headers?) => call('POST', path, body, headers),
    put: (path, body?) => call('PUT', path, body),
    patch: (path, body?) => call('PATCH', path, body),
    delete: (path, body?) => call('DELETE', path, body),

    /** Resolves with the accepted notification, and throws on any other answer. */
    async accept(request, headers?) {
      const { status, body } = await api.post('/notify', request, headers);
      if (status !== 202) throw new Error(`Not accepted: ${JSON.stringify(body)}`);
      return body;
    },
    read: async (id) => (await api.get(`/notifications/${id}`)).body,
    /** Resolves with the notification once it has this status, or once `test` holds for it. */
    async reaches(id, test) {
      const holds = typeof test === 'function' ? test : ({ status }) => status === test;
      let latest;
      await until(async () => holds((latest = await api.read(id)))).catch(() => {
        throw new Error(`It never reached ${test}: ${JSON.stringify(latest)}`);
      });
      return latest;
    },
    ended: (id) =>
      api.reaches(id, ({ status }) => typeof status === 'string' && !UNDER_WAY.includes(status)),
    /** Accepts a request and resolves with the notification once it has ended. */
    send: async (request, headers?) => api.ended((await api.accept(request, headers)).id),
    caught: async () => (await api.get('/sandbox/messages?limit=200')).body.items,
  };
  return api;
}

export const ADA = { name: 'Ada', email: 'ada@example.com', phone: '+12025550143' };

export function email(extra = {}) {
  return { method: 'email', user: ADA, message: 'Your order has shipped', ...extra };
}

export function sms(extra = {}) {
  return email({ method: 'sms', ...extra });
}

export function outcomesOf(delivery) {
  return delivery.attempts.map(({ provider, outcome }) => `${provider} ${outcome}`);
}

export function statusesOf(notification) {
  return notification.deliveries.map(({ method, status }) => `${method} ${status}`);
}

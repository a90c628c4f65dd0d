import { createHmac, timingSafeEqual } from 'node:crypto';

const acme = {
  channel: 'email',
  settings: {
    url: { name: 'ACME_URL', default: 'https://api.acme.example' },
    key: { name: 'ACME_KEY', secret: true },
    secret: { name: 'ACME_WEBHOOK_SECRET', secret: true },
  },
  requires: ['key'],
  create({ url, key }) {
    async function call(path, init) {
      const response = await fetch(url + path, { ...init, headers: { 'x-api-key': key } });
      if (response.ok) return response.json();
      const kind = { 400: 'rejected', 401: 'misconfigured', 429: 'retryable' }[response.status];
      throw Object.assign(new Error(`Acme answered ${response.status}`), { kind });
    }
    return {
      async send(email, { deliveryId, signal }) {
        const body = JSON.stringify({ ...email, reference: deliveryId });
        const { id } = await call('/mail', { method: 'POST', body, signal });
        return { providerMessageId: id };
      },
      verify: async () => `Logged in as ${(await call('/account')).name}`,
    };
  },
  receipts: { options: ['secret'], reader: (options) => (callback) => read(callback, options) },
};

function read({ headers, body }, { secret }) {
  const ours = createHmac('sha256', secret).update(body).digest();
  const theirs = Buffer.from(headers['x-signature'] ?? '', 'hex');
  if (theirs.length !== ours.length || !timingSafeEqual(theirs, ours)) return undefined;
  const { id, to, bounced } = JSON.parse(body);
  const what = bounced ? { type: 'bounce' } : { type: 'delivery', status: 'delivered' };
  return [{ ...what, providerMessageId: id, recipient: to }];
}

export default { acme };

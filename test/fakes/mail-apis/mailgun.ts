import { createHmac, randomBytes } from 'node:crypto';
import { detailsOf, readMime, Reply, startMailApi } from './server.js';

const apiKey = 'fake-7d3e91c05ab2';
const domain = 'mg.example.com';
const signingKey = 'fake-signing-key';
const basic = btoa(`api:${apiKey}`);

const EVENTS = {
  delivered: { event: 'delivered' },
  hard: { event: 'failed', severity: 'permanent', reason: 'bounce' },
  soft: { event: 'failed', severity: 'permanent', reason: 'generic' },
  delayed: { event: 'failed', severity: 'temporary', reason: 'generic' },
  dropped: { event: 'failed', severity: 'permanent', reason: 'suppress-bounce' },
  unsubscribe: { event: 'unsubscribed' },
  complaint: { event: 'complained' },
  opened: { event: 'opened' },
};

export function mailgunError(status, message) {
  return new Reply(status, { message });
}

export async function startMailgunFake() {
  const fake = await startMailApi({
    async handle({ route, headers, body }) {
      if (headers.authorization !== `Basic ${basic}`) throw new Reply(401, 'Forbidden');
      if (route === `GET /v4/domains/${domain}`) {
        throw fake.state
          ? new Reply(200, { domain: { state: fake.state } })
          : new Reply(401, 'Forbidden');
      }
      if (route !== `POST /v3/${domain}/messages.mime`) throw mailgunError(404, 'Domain not found');
      const form = await new Response(body, { headers }).formData();
      const [to, message] = [form.getAll('to'), form.get('message')];
      if (to.length === 0) throw mailgunError(400, 'to parameter is missing');
      if (!(message instanceof Blob)) throw mailgunError(400, "'message' parameter is not a file");
      const mail = await readMime(Buffer.from(await message.arrayBuffer()), to);
      const variables = [...form].filter(([name]) => name.startsWith('v:'));
      return {
        ...mail,
        id: mail.headers['message-id'].slice(1, -1),
        tags: Object.fromEntries(variables.map(([name, value]) => [name.slice(2), value])),
      };
    },
    invalid: (field) => mailgunError(400, `${field} parameter is missing`),
    taken: ({ id }) => new Reply(200, { id: `<${id}>`, message: 'Queued. Thank you.' }),
  });

  return Object.assign(fake, {
    /** Of the domain. With none, the key may only send. */
    state: 'active',
    options: { apiKey, domain, baseUrl: fake.url },
    settings: {
      EMAIL_PROVIDERS: 'mailgun',
      MAILGUN_API_KEY: apiKey,
      MAILGUN_DOMAIN: domain,
      MAILGUN_BASE_URL: fake.url,
    },
    hookSettings: { MAILGUN_WEBHOOK_SIGNING_KEY: signingKey },
    secrets: [apiKey, basic],
    refusals: {
      rejected: (echo) => mailgunError(400, `to parameter is not a valid address. ${echo}`),
      retryable: () => mailgunError(429, 'Too many requests'),
      misconfigured: () => mailgunError(401, `Invalid private key ${apiKey} in ${basic}`),
    },
    tagsInRelayed: (headers) => JSON.parse(headers['x-mailgun-variables']),
    event(mail, kind, given?) {
      const { recipient, status, diagnostic, tags, at = Date.now() } = detailsOf(mail, kind, given);
      const [timestamp, token] = [String(Math.floor(at / 1000)), randomBytes(25).toString('hex')];
      const signature = createHmac('sha256', signingKey)
        .update(timestamp + token)
        .digest('hex');
      const data = {
        ...EVENTS[kind],
        recipient,
        message: { headers: { 'message-id': mail.id } },
        'delivery-status': { 'enhanced-code': status, message: diagnostic },
        'user-variables': tags,
      };
      return {
        body: JSON.stringify({ signature: { timestamp, token, signature }, 'event-data': data }),
        headers: {},
      };
    },
  });
}

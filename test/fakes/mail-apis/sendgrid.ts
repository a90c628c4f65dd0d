import { generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { z } from 'zod';
import { detailsOf, lowerCased, Reply, startMailApi } from './server.js';

const apiKey = 'SG.fake.4hTq81LmZx';
const keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const RESERVED = /^(x-sg-e?id|received|dkim-signature|content-t.*|to|from|subject|reply-to|b?cc)$/i;

const contact = z.strictObject({
  email: z.email(),
  name: z.string().optional(),
});
const contacts = z.array(contact).min(1);
const noParameters = z.string().regex(/^[^;\r\n]+$/, "It cannot contain ';', or CRLF characters.");
const schema = z.strictObject({
  personalizations: z.tuple([
    z
      .strictObject({
        to: contacts,
        cc: contacts.optional(),
        bcc: contacts.optional(),
        custom_args: z.record(z.string(), z.string()).optional(),
      })
      .refine(({ to, cc = [], bcc = [] }) => {
        const all = [...to, ...cc, ...bcc].map(({ email }) => email.toLowerCase());
        return new Set(all).size === all.length;
      }, 'Each email address should be unique between to, cc, and bcc.'),
  ]),
  from: contact,
  reply_to: contact.optional(),
  subject: z.string().min(1),
  content: z
    .array(z.strictObject({ type: z.string(), value: z.string().min(1) }))
    .min(1)
    .refine(
      (parts) => parts.findIndex(({ type }) => type === 'text/plain') < 1,
      'text/plain must be first',
    ),
  headers: z
    .record(
      z.string().refine((name) => !RESERVED.test(name)),
      z.string(),
    )
    .optional(),
  attachments: z
    .array(
      z.strictObject({
        content: z.base64().min(1),
        filename: noParameters,
        type: noParameters,
        disposition: z.enum(['inline', 'attachment']),
        content_id: z.string().optional(),
      }),
    )
    .min(1)
    .optional(),
});

const EVENTS = {
  delivered: { event: 'delivered' },
  hard: { event: 'bounce', type: 'bounce' },
  soft: { event: 'bounce', type: 'blocked' },
  delayed: { event: 'deferred' },
  dropped: { event: 'dropped', reason: 'Bounced Address' },
  unsubscribe: { event: 'unsubscribe' },
  complaint: { event: 'spamreport' },
  opened: { event: 'open' },
};

export function sendGridError(status, message, field = null, headers?) {
  return new Reply(status, { errors: [{ message, field }] }, headers);
}

export async function startSendGridFake() {
  const named = ({ email, name = '' }) => ({
    address: email,
    name,
  });
  const fake = await startMailApi({
    handle({ route, headers, json }) {
      if (headers.authorization !== `Bearer ${apiKey}`)
        throw sendGridError(
          401,
          'The provided authorization grant is invalid, expired, or revoked',
        );
      if (route === 'GET /v3/scopes') throw new Reply(200, { scopes: fake.scopes });
      if (route !== 'POST /v3/mail/send') throw sendGridError(404, 'not found');
      const { personalizations, content, attachments = [], ...mail } = schema.parse(json);
      const [{ to, cc = [], bcc = [], custom_args = {} }] = personalizations;
      return {
        id: randomBytes(16).toString('base64url'),
        from: named(mail.from),
        to: to.map(named),
        cc: cc.map(named),
        bcc: bcc.map(({ email }) => email),
        replyTo: mail.reply_to && named(mail.reply_to),
        subject: mail.subject,
        text: content.find(({ type }) => type === 'text/plain')?.value,
        html: content.find(({ type }) => type === 'text/html')?.value,
        headers: lowerCased(Object.entries(mail.headers ?? {})),
        attachments: attachments.map(({ filename, content, type, disposition, content_id }) => ({
          filename,
          content,
          type,
          cid: disposition === 'inline' ? content_id : undefined,
        })),
        tags: custom_args,
      };
    },
    invalid: (field, message) => sendGridError(400, message, field),
    taken: ({ id }) => new Reply(202, undefined, { 'x-message-id': id }),
  });

  function signed(events) {
    const body = `${JSON.stringify(events)}\r\n`;
    const timestamp = String(Math.floor(Date.now() / 1000));
    const signature = sign('sha256', Buffer.from(timestamp + body), keys.privateKey).toString(
      'base64',
    );
    return {
      body,
      headers: {
        'x-twilio-email-event-webhook-timestamp': timestamp,
        'x-twilio-email-event-webhook-signature': signature,
      },
    };
  }

  return Object.assign(fake, {
    scopes: ['mail.send'],
    options: { apiKey, baseUrl: fake.url },
    settings: {
      EMAIL_PROVIDERS: 'sendgrid',
      SENDGRID_API_KEY: apiKey,
      SENDGRID_BASE_URL: fake.url,
    },
    hookSettings: {
      SENDGRID_WEBHOOK_PUBLIC_KEY: keys.publicKey
        .export({ type: 'spki', format: 'der' })
        .toString('base64'),
    },
    secrets: [apiKey],
    refusals: {
      rejected: (echo) => sendGridError(400, `Not valid: ${echo}`, 'personalizations.0.to.0.email'),
      retryable: () => sendGridError(429, 'too many requests'),
      misconfigured: () => sendGridError(401, `${apiKey} is revoked`),
    },
    tagsInRelayed: (headers) => JSON.parse(headers['x-smtpapi']).unique_args,
    signed,
    event(mail, kind, given?) {
      const { recipient: email, status, diagnostic: reason, tags } = detailsOf(mail, kind, given);
      const sg_message_id = `${mail.id}.filterdrecv-5645d9c87f-6r2ch-1.0`;
      return signed([
        { email, status, reason, sg_message_id, ...EVENTS[kind], ...tags, ...given?.fields },
      ]);
    },
  });
}

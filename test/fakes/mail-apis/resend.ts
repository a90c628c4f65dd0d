import { createHmac, randomUUID } from 'node:crypto';
import { z } from 'zod';
import { contacts, detailsOf, lowerCased, Reply, startMailApi } from './server.js';

const apiKey = 're_fake_6aXb3cQ9';
const SECRET = Buffer.alloc(24, 5);
const webhookSecret = `whsec_${SECRET.toString('base64')}`;

const addresses = z.union([z.string(), z.array(z.string()).min(1).max(50)]);
const tagPart = z.string().regex(/^[\w-]{1,256}$/);
const schema = z
  .strictObject({
    from: z.string(),
    to: addresses,
    cc: addresses.optional(),
    bcc: addresses.optional(),
    reply_to: addresses.optional(),
    subject: z.string().min(1),
    text: z.string().optional(),
    html: z.string().optional(),
    headers: z.record(z.string(), z.string()).optional(),
    attachments: z
      .array(
        z.strictObject({
          filename: z.string(),
          content: z.base64(),
          content_type: z.string().optional(),
          content_id: z.string().optional(),
        }),
      )
      .optional(),
    tags: z.array(z.strictObject({ name: tagPart, value: tagPart })).optional(),
  })
  .refine(({ text, html }) => text || html, 'Missing `html` or `text` field.');

const TYPES = {
  delivered: 'delivered',
  hard: 'bounced',
  soft: 'bounced',
  delayed: 'delivery_delayed',
  dropped: 'suppressed',
  failed: 'failed',
  complaint: 'complained',
  opened: 'opened',
};

export function resendError(statusCode, name, message, headers?) {
  return new Reply(statusCode, { statusCode, name, message }, headers);
}

export async function startResendFake() {
  const fake = await startMailApi({
    handle({ route, headers, json }) {
      if (!headers['user-agent']) throw new Reply(403, 'error code: 1010');
      if (headers.authorization !== `Bearer ${apiKey}`)
        throw resendError(400, 'validation_error', 'API key is invalid');
      if (route === 'GET /domains')
        throw resendError(
          401,
          'restricted_api_key',
          'This API key is restricted to only send emails',
        );
      if (route !== 'POST /emails')
        throw resendError(404, 'not_found', 'The requested endpoint does not exist.');
      const mail = schema.parse(json);
      const key = headers['idempotency-key'];
      const earlier = key && fake.mails.find((each) => each.key === key);
      if (earlier) throw new Reply(200, { id: earlier.id });
      return {
        id: randomUUID(),
        key,
        from: contacts(mail.from)[0],
        to: contacts(mail.to),
        cc: contacts(mail.cc),
        bcc: contacts(mail.bcc).map(({ address }) => address),
        replyTo: contacts(mail.reply_to)[0],
        subject: mail.subject,
        text: mail.text,
        html: mail.html,
        headers: lowerCased(Object.entries(mail.headers ?? {})),
        attachments: (mail.attachments ?? []).map(
          ({ filename, content, content_type, content_id }) => ({
            filename,
            content,
            type: content_type,
            cid: content_id,
          }),
        ),
        tags: Object.fromEntries((mail.tags ?? []).map(({ name, value }) => [name, value])),
      };
    },
    invalid: (field, message) => resendError(422, 'validation_error', `${field}: ${message}`),
    taken: ({ id }) => new Reply(200, { id }),
  });

  return Object.assign(fake, {
    options: { apiKey, baseUrl: fake.url },
    settings: { EMAIL_PROVIDERS: 'resend', RESEND_API_KEY: apiKey, RESEND_BASE_URL: fake.url },
    hookSettings: { RESEND_WEBHOOK_SECRET: webhookSecret },
    secrets: [apiKey],
    refusals: {
      rejected: (echo) => resendError(422, 'validation_error', `Invalid \`to\` field. ${echo}`),
      retryable: () => resendError(429, 'rate_limit_exceeded', 'Too many requests'),
      misconfigured: () => resendError(403, 'invalid_api_key', `${apiKey} is invalid`),
    },
    tagsInRelayed: (headers) => ({ 'X-Notify-Delivery': headers['x-notify-delivery'] }),
    event(mail, kind, given?) {
      const { recipient, diagnostic, tags, at = Date.now() } = detailsOf(mail, kind, given);
      const type = kind === 'hard' ? 'Permanent' : 'Transient';
      const data = {
        email_id: mail.id,
        to: [recipient].flat(),
        ...(mail.relayed
          ? { headers: Object.entries(tags).map(([name, value]) => ({ name, value })) }
          : { tags }),
        ...(diagnostic && {
          bounce: {
            type,
            subType: 'General',
            message: 'It bounced',
            diagnosticCode: [`smtp; ${diagnostic}`],
          },
        }),
      };
      const body = JSON.stringify(
        { type: `email.${TYPES[kind]}`, data: { ...data, ...given?.fields } },
        null,
        1,
      );
      const [id, timestamp] = [`msg_${randomUUID()}`, String(Math.floor(at / 1000))];
      const signature = createHmac('sha256', SECRET)
        .update(`${id}.${timestamp}.${body}`)
        .digest('base64');
      return {
        body,
        headers: {
          'svix-id': id,
          'svix-timestamp': timestamp,
          'svix-signature': `v1,b2xk v1,${signature}`,
        },
      };
    },
  });
}

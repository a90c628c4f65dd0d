import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { contacts, detailsOf, lowerCased, Reply, startMailApi } from './server.js';

const serverToken = '5f1c0e0a-fake-4a3b-9c77-2d6e8b41a9f0';
const webhookSecret = 'a long: password';

const schema = z
  .strictObject({
    From: z.string(),
    To: z.string(),
    Cc: z.string().min(1).optional(),
    Bcc: z.string().min(1).optional(),
    ReplyTo: z.string().optional(),
    Subject: z.string().max(2000),
    TextBody: z.string().optional(),
    HtmlBody: z.string().optional(),
    Headers: z.array(z.strictObject({ Name: z.string(), Value: z.string() })).optional(),
    Attachments: z
      .array(
        z.strictObject({
          Name: z.string(),
          Content: z.base64(),
          ContentType: z.string(),
          ContentID: z.string().startsWith('cid:').nullish(),
        }),
      )
      .optional(),
    Metadata: z.record(z.string().max(20), z.string().max(80)).optional(),
    MessageStream: z.string().optional(),
  })
  .refine(({ TextBody, HtmlBody }) => TextBody || HtmlBody, 'Provide either TextBody or HtmlBody');

const EVENTS = {
  delivered: { RecordType: 'Delivery' },
  hard: { RecordType: 'Bounce', Type: 'HardBounce' },
  soft: { RecordType: 'Bounce', Type: 'SoftBounce' },
  delayed: { RecordType: 'Bounce', Type: 'Transient' },
  dropped: { RecordType: 'Bounce', Type: 'SMTPApiError' },
  unsubscribe: {
    RecordType: 'SubscriptionChange',
    Origin: 'Recipient',
    SuppressSending: true,
    SuppressionReason: 'ManualSuppression',
  },
  complaint: { RecordType: 'SpamComplaint', Type: 'SpamComplaint' },
  opened: { RecordType: 'Bounce', Type: 'AutoResponder' },
};

export function postmarkError(ErrorCode, Message, status = 422) {
  return new Reply(status, { ErrorCode, Message });
}

export async function startPostmarkFake() {
  const fake = await startMailApi({
    handle({ route, headers, json }) {
      if (headers['x-postmark-server-token'] !== serverToken)
        throw postmarkError(10, 'Request does not contain a valid Server token.', 401);
      if (headers.accept !== 'application/json') throw postmarkError(409, 'JSON required');
      if (route === 'GET /server') throw new Reply(200, { Name: 'Shop', DeliveryType: 'Live' });
      if (route !== 'POST /email') throw new Reply(404, 'Not found');
      const mail = schema.parse(json);
      return {
        id: randomUUID(),
        from: contacts(mail.From)[0],
        to: contacts(mail.To),
        cc: contacts(mail.Cc),
        bcc: contacts(mail.Bcc).map(({ address }) => address),
        replyTo: contacts(mail.ReplyTo)[0],
        subject: mail.Subject,
        text: mail.TextBody,
        html: mail.HtmlBody,
        headers: lowerCased((mail.Headers ?? []).map(({ Name, Value }) => [Name, Value])),
        attachments: (mail.Attachments ?? []).map((file) => ({
          filename: file.Name,
          content: file.Content,
          type: file.ContentType,
          cid: file.ContentID?.slice(4),
        })),
        tags: mail.Metadata ?? {},
      };
    },
    invalid: (field, message) => postmarkError(300, `Invalid ${field}: ${message}`),
    taken: ({ id }) => new Reply(200, { MessageID: id, ErrorCode: 0, Message: 'OK' }),
  });

  return Object.assign(fake, {
    options: { serverToken, baseUrl: fake.url },
    settings: {
      EMAIL_PROVIDERS: 'postmark',
      POSTMARK_SERVER_TOKEN: serverToken,
      POSTMARK_BASE_URL: fake.url,
    },
    hookSettings: { POSTMARK_WEBHOOK_SECRET: webhookSecret },
    secrets: [serverToken],
    refusals: {
      rejected: (echo) => postmarkError(300, `Invalid email request: ${echo}`),
      retryable: () => postmarkError(100, 'Maintenance'),
      misconfigured: () => postmarkError(10, `${serverToken} is not valid`, 401),
    },
    tagsInRelayed: (headers) => ({ Notify_delivery: headers['x-pm-metadata-notify_delivery'] }),
    event(mail, kind, given?) {
      const { recipient, diagnostic, tags } = detailsOf(mail, kind, given);
      const event = {
        ...EVENTS[kind],
        MessageID: mail.id,
        [kind === 'delivered' ? 'Recipient' : 'Email']: recipient,
        Details: diagnostic && `smtp;${diagnostic}`,
        Metadata: tags,
      };
      return {
        body: JSON.stringify(event),
        headers: { authorization: `Basic ${btoa(`postmark:${webhookSecret}`)}` },
      };
    },
  });
}

// The fakes are our own work, so each vendor's SDK sends them the same email as a cross-check.
import { SendEmailCommand, SESv2Client } from '@aws-sdk/client-sesv2';
import { MailService } from '@sendgrid/mail';
import Mailgun from 'mailgun.js';
import { ServerClient } from 'postmark';
import { Resend } from 'resend';
import { MAIL_APIS } from '../../../../test/fakes/mail-apis/index.js';
import { AWS_ENV } from '../../../../test/fakes/mail-apis/ses.js';
import { afterTest, closing } from '../../../../test/support/cleanup.js';
import { DELIVERY_ID, FULL_MAIL, sendFullMail } from '../../../../test/support/full-mail.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const { subject, text, html, attachments, tags } = FULL_MAIL;
const from = 'Shop <shop@example.com>';
const to = '"Løvelace, Ada" <ada@example.com>';
const cc = 'Bo <bo@example.com>';
const [bcc, replyTo] = ['audit@example.com', 'help@example.com'];
const headers = {
  'Auto-Submitted': 'auto-generated',
  'X-Order': '7',
  'List-Unsubscribe': FULL_MAIL.headers['list-unsubscribe'],
};
const messageId = { 'Message-ID': `<${DELIVERY_ID}@example.com>` };

/** For each vendor: how its SDK sends the mail, and any further options of ours. */
const SDKS = [
  [
    'ses',
    async ({ region, baseUrl }, ours) => {
      const credentials = {
        accessKeyId: AWS_ENV.AWS_ACCESS_KEY_ID,
        secretAccessKey: AWS_ENV.AWS_SECRET_ACCESS_KEY,
        sessionToken: AWS_ENV.AWS_SESSION_TOKEN,
      };
      const client = new SESv2Client({
        region,
        endpoint: baseUrl,
        credentials,
        maxAttempts: 1,
        defaultsMode: 'standard',
      });
      afterTest(() => client.destroy());
      await client.send(
        new SendEmailCommand({
          FromEmailAddress: from,
          Destination: {
            ToAddresses: ['ada@example.com'],
            CcAddresses: ['bo@example.com'],
            BccAddresses: [bcc],
          },
          Content: { Raw: { Data: Buffer.from(ours.json.Content.Raw.Data, 'base64') } },
          EmailTags: [{ Name: 'notify_delivery', Value: DELIVERY_ID }],
          ConfigurationSetName: 'events',
        }),
      );
    },
    { configurationSet: 'events' },
  ],

  [
    'sendgrid',
    ({ apiKey, baseUrl }) => {
      const service = new MailService();
      service.setApiKey(apiKey);
      service.client.setDefaultRequest('baseUrl', baseUrl);
      return service.send({
        personalizations: [
          { to: { name: 'Løvelace, Ada', email: 'ada@example.com' }, cc, bcc, customArgs: tags },
        ],
        from,
        replyTo,
        subject,
        text,
        html,
        headers: { ...headers, ...messageId },
        attachments: attachments.map(({ cid, ...file }) => ({
          ...file,
          disposition: cid ? 'inline' : 'attachment',
          content_id: cid,
        })),
      });
    },
  ],

  [
    'postmark',
    ({ serverToken, baseUrl }) =>
      new ServerClient(serverToken, {
        useHttps: false,
        requestHost: new URL(baseUrl).host,
      }).sendEmail({
        From: from,
        To: to,
        Cc: cc,
        Bcc: bcc,
        ReplyTo: replyTo,
        Subject: subject,
        TextBody: text,
        HtmlBody: html,
        Metadata: tags,
        Headers: Object.entries({ ...headers, ...messageId, 'X-PM-KeepID': 'true' }).map(
          ([Name, Value]) => ({ Name, Value }),
        ),
        Attachments: attachments.map(({ filename, content, type, cid }) => ({
          Name: filename,
          Content: content,
          ContentType: type,
          ContentID: cid && `cid:${cid}`,
        })),
      }),
  ],

  [
    'mailgun',
    async ({ apiKey, domain, baseUrl }, { body, headers }) => {
      const ours = await new Response(body, { headers }).formData();
      const client = new Mailgun(FormData).client({
        username: 'api',
        key: apiKey,
        url: baseUrl,
        useFetch: true,
      });
      await client.messages.create(domain, {
        to: ['ada@example.com', 'bo@example.com', bcc],
        message: Buffer.from(await ours.get('message').arrayBuffer()),
        'v:notify_delivery': DELIVERY_ID,
      });
    },
  ],

  [
    'resend',
    ({ apiKey, baseUrl }) =>
      new Resend(apiKey, { baseUrl }).emails.send(
        {
          from,
          to: [to],
          cc: [cc],
          bcc: [bcc],
          replyTo,
          subject,
          text,
          html,
          headers,
          tags: [{ name: 'notify_delivery', value: DELIVERY_ID }],
          attachments: attachments.map(({ filename, content, type, cid }) => ({
            filename,
            content,
            contentType: type,
            contentId: cid,
          })),
        },
        { idempotencyKey: DELIVERY_ID },
      ),
  ],
];

it.each(SDKS.map(([name, sendWithSdk, options]) => ({ name, sendWithSdk, options })))(
  "our request to $name matches its SDK's",
  async ({ name, sendWithSdk, options }) => {
    const fake = await closing(MAIL_APIS[name]());
    const strategy = new EmailNotificationStrategy({
      email: { from, [name]: { ...fake.options, ...options } },
    });
    afterTest(() => strategy.onApplicationShutdown());
    await sendFullMail(strategy);
    // Resend would treat the SDK's request as a duplicate.
    const [mail] = fake.mails.splice(0);
    await sendWithSdk(fake.options, fake.requests[0]);

    const [ours, theirs] = fake.requests;
    expect(ours.route).toBe(theirs.route);
    expect(ours.json).toEqual(theirs.json);
    expect(mail).toEqual({ ...fake.mails[0], id: mail.id });
    expect(mail).toMatchObject(FULL_MAIL);
  },
);

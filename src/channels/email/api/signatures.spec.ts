import { readFileSync } from 'node:fs';
import { EventWebhook } from '@sendgrid/eventwebhook';
import { Resend } from 'resend';
import { HttpClient } from '../../http/http-client.js';
import { MAIL_APIS } from '../../../../test/fakes/mail-apis/index.js';
import { TOPIC_ARN } from '../../../../test/fakes/mail-apis/ses.js';
import { closing } from '../../../../test/support/cleanup.js';
import { httpStub } from '../../../../test/support/http-stub.js';
import { parseSettings } from '../../../config/load-settings.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const VECTORS = JSON.parse(readFileSync('test/fixtures/vendor-signatures/vectors.json', 'utf8'));
const mail = {
  id: 'theirs',
  to: [{ address: 'ada@example.com' }],
  tags: { notify_delivery: 'ours' },
};

/** Reads a callback as a service with these settings would. */
function readerOf(name, env, clock?) {
  const strategy = new EmailNotificationStrategy({ ...parseSettings(env).channels, clock });
  return ({ body, headers = {} }) =>
    strategy.readReceipts({
      path: `/receipts/${name}`,
      headers,
      body: Buffer.from(body),
      form: {},
    });
}

async function vendor(name) {
  const fake = await closing(MAIL_APIS[name]());
  return { fake, read: readerOf(name, fake.hookSettings) };
}

afterEach(() => jest.restoreAllMocks());

describe.each(Object.keys(MAIL_APIS))('an event of %s', (name) => {
  it.each([
    ['delivered', {}, { type: 'delivery', status: 'delivered' }],
    ['delayed', {}, { type: 'delivery', status: 'sent' }],
    ['complaint', {}, { type: 'complaint' }],
    ['hard', {}, { type: 'bounce', reason: { message: expect.stringContaining('User unknown') } }],
    ['hard', { status: '5.0.0', diagnostic: '550 No thanks' }, { type: 'bounce' }],
    [
      'hard',
      { status: '5.7.1', diagnostic: '550 5.7.1 Refused' },
      { failure: { code: 'soft_bounce' } },
    ],
    ['hard', { status: '5.0.0', diagnostic: '554 Blocked by Spamhaus' }, { status: 'failed' }],
    ['hard', { status: '5.1.8', diagnostic: '553 5.1.8 Bad sender' }, { status: 'failed' }],
    ['soft', {}, { status: 'failed', failure: { kind: 'rejected', code: 'soft_bounce' } }],
    ['dropped', {}, { status: 'failed', failure: { kind: 'rejected', code: 'dropped' } }],
  ])('that says %s %j is read', async (kind, details, expected) => {
    const { fake, read } = await vendor(name);
    const ids = { provider: name, deliveryId: 'ours', providerMessageId: 'theirs' };
    expect(await read(fake.event(mail, kind, details))).toMatchObject([
      { ...ids, recipient: 'ada@example.com', ...expected },
    ]);
  });

  it('about something else is accepted, and yields no receipt', async () => {
    const { fake, read } = await vendor(name);
    const receipts = await read(fake.event(mail, 'opened'));
    expect(receipts.filter(({ type }) => type !== 'other')).toEqual([]);
  });

  it('is refused without authentication, whatever the body', async () => {
    const { fake, read } = await vendor(name);
    const event = fake.event(mail, 'hard');
    const unsigned = event.body.replace(/"signature":"\w/i, '"signature":"!');
    for (const body of [unsigned, '', 'null', '[]', '{', '{"signature":7}', '\ufeff{}']) {
      expect(await read({ body })).toBeUndefined();
    }
    expect(await readerOf(name, {})(event)).toBeUndefined();
  });
});

it.each(['ses', 'sendgrid', 'resend'])(
  '%s: a change to the event breaks the signature',
  async (name) => {
    const { fake, read } = await vendor(name);
    const { body, headers } = fake.event(mail, 'hard');
    expect(await read({ headers, body: body.replace('ada@', 'eve@') })).toBeUndefined();
  },
);

describe('SendGrid', () => {
  it('signs in our fake as its own verifier expects', async () => {
    const { fake } = await vendor('sendgrid');
    const { body, headers } = fake.event(mail, 'hard');
    const verifier = new EventWebhook();
    const key = verifier.convertPublicKeyToECDSA(fake.hookSettings.SENDGRID_WEBHOOK_PUBLIC_KEY);
    const [timestamp, signature] = Object.values(headers);
    expect(verifier.verifySignature(key, body, signature, timestamp)).toBe(true);
  });

  it('has a published signature that we take, over the exact bytes', async () => {
    const { publicKey, ...event } = VECTORS.sendgrid;
    const pem = `-----BEGIN PUBLIC KEY-----\n${publicKey}\n-----END PUBLIC KEY-----`;
    const read = readerOf('sendgrid', { SENDGRID_WEBHOOK_PUBLIC_KEY: pem });
    expect(await read(event)).toEqual([]);
    expect(await read({ ...event, body: `${event.body}\r\n` })).toBeUndefined();
  });
});

describe('Resend', () => {
  it('signs in our fake as its own verifier expects', async () => {
    const { fake } = await vendor('resend');
    const { body: payload, headers } = fake.event(mail, 'hard');
    const [id, timestamp, signature] = Object.values(headers);
    const webhookSecret = fake.hookSettings.RESEND_WEBHOOK_SECRET;
    const { webhooks } = new Resend(fake.options.apiKey, fake.options);
    expect(
      webhooks.verify({ payload, headers: { id, timestamp, signature }, webhookSecret }),
    ).toMatchObject({ type: 'email.bounced' });
  });

  it('ignores an event that is late or lists several addresses', async () => {
    const { fake, read } = await vendor('resend');
    expect(await read(fake.event(mail, 'hard', { at: Date.now() - 600_000 }))).toBeUndefined();
    const recipient = ['ada@example.com', 'bo@example.com'];
    expect(await read(fake.event(mail, 'hard', { recipient }))).toEqual([]);
  });
});

it('Mailgun has a published signature that we take for three days', async () => {
  const { signingKey, signature } = VECTORS.mailgun;
  const readAfter = (days) =>
    readerOf(
      'mailgun',
      { MAILGUN_WEBHOOK_SIGNING_KEY: signingKey },
      { now: () => signature.timestamp * 1000 + days * 86_400_000 },
    )({ body: JSON.stringify({ signature }) });
  expect(await readAfter(2)).toEqual([{ type: 'other', token: expect.any(String) }]);
  expect(await readAfter(4)).toBeUndefined();
});

it("Postmark's password must be whole", async () => {
  const { fake, read } = await vendor('postmark');
  const { body } = fake.event(mail, 'hard');
  for (const login of ['postmark:a long', 'postmark:', 'a long: password']) {
    expect(
      await read({ body, headers: { authorization: `Basic ${btoa(login)}` } }),
    ).toBeUndefined();
  }
});

it('an event may start with a byte order mark, as when it is posted from a saved file', async () => {
  const { fake, read } = await vendor('postmark');
  const { body, headers } = fake.event(mail, 'hard');
  expect(await read({ body: `\uFEFF${body}\r\n`, headers })).toMatchObject([{ type: 'bounce' }]);
});

describe('Amazon SNS', () => {
  /** Stands in for every request, so that nothing leaves the test. */
  function servingTheRealCertificate() {
    const { certificate, messages } = VECTORS.sns;
    const fetch = jest
      .spyOn(HttpClient.prototype, 'call')
      .mockResolvedValue({ status: 200, headers: {}, text: certificate });
    const read = readerOf('ses', { SES_TOPIC_ARN: messages[0].TopicArn });
    return { fetch, messages, read: (message) => read({ body: JSON.stringify(message) }) };
  }

  it('has published messages that we take, with one fetch of the certificate', async () => {
    const { fetch, messages, read } = servingTheRealCertificate();
    for (const message of messages) {
      expect(await read(message)).toEqual([]);
      expect(await read({ ...message, Message: 'Changed' })).toBeUndefined();
    }
    expect(fetch.mock.calls.map(([{ url }]) => String(url))).toEqual([messages[0].SigningCertURL]);
  });

  it.each([
    ['https:', 'http:'],
    ['us-west-2', 's3-us-west-2'],
    ['us-west-2', 'eu-west-1'],
    ['.com/', '.com.example.com/'],
    ['.com/', '.com:8443/'],
    ['.com/', '.com@example.com/'],
    ['/SimpleNotificationService', '/other'],
    ['.pem', '.pem?Action=Publish'],
  ])('is asked for no certificate whose URL has, for %s, %s', async (right, wrong) => {
    const { fetch, messages, read } = servingTheRealCertificate();
    const SigningCertURL = messages[0].SigningCertURL.replace(right, wrong);
    expect(await read({ ...messages[0], SigningCertURL })).toBeUndefined();
    expect(fetch).not.toHaveBeenCalled();
  });

  it("confirms our own topic's subscription, and no other", async () => {
    const { fake, read } = await vendor('ses');
    const elsewhere = await httpStub();
    const asking = (TopicArn, origin) =>
      read(
        fake.signed({
          Type: 'SubscriptionConfirmation',
          TopicArn,
          Token: 't',
          Message: 'Confirm',
          SubscribeURL: `${origin}/?Action=ConfirmSubscription`,
        }),
      );
    expect(await asking(`${TOPIC_ARN}-other`, fake.url)).toBeUndefined();
    expect(await asking(TOPIC_ARN, elsewhere.url)).toBeUndefined();
    expect(await asking(TOPIC_ARN, fake.url)).toEqual([]);
    expect(fake.requests.filter(({ route }) => route.includes('Confirm'))).toHaveLength(1);
    expect(elsewhere.requests).toEqual([]);
  });

  it("carries an identity's notifications too, which have no tags", async () => {
    const { fake, read } = await vendor('ses');
    const deliveryId = '01b98d2f-6a80-7c22-b6d0-91e4f03a7c58-0';
    const complaining = (complaintFeedbackType) => ({
      notificationType: 'Complaint',
      complaint: {
        complaintFeedbackType,
        complainedRecipients: [{ emailAddress: 'Ada <ada@example.com>' }],
      },
      mail: {
        messageId: 'theirs',
        headers: [{ name: 'Message-Id', value: `<${deliveryId}@example.com>` }],
      },
    });
    const readAbout = (event) => read(fake.signed({ Message: JSON.stringify(event) }));
    expect(await readAbout(complaining('abuse'))).toMatchObject([
      { type: 'complaint', deliveryId, recipient: 'ada@example.com' },
    ]);
    expect(await readAbout(complaining('not-spam'))).toEqual([]);
    expect(await read(fake.signed({ Message: 'Successfully validated SNS topic' }))).toEqual([]);
  });
});

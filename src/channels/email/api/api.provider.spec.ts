import { Logger } from '@nestjs/common';
import { MAIL_APIS } from '../../../../test/fakes/mail-apis/index.js';
import { mailgunError } from '../../../../test/fakes/mail-apis/mailgun.js';
import { postmarkError } from '../../../../test/fakes/mail-apis/postmark.js';
import { resendError } from '../../../../test/fakes/mail-apis/resend.js';
import { sendGridError } from '../../../../test/fakes/mail-apis/sendgrid.js';
import { Reply } from '../../../../test/fakes/mail-apis/server.js';
import { sesError } from '../../../../test/fakes/mail-apis/ses.js';
import { startSmtpFake } from '../../../../test/fakes/smtp.js';
import { afterTest, closing } from '../../../../test/support/cleanup.js';
import { DELIVERY_ID, FULL_MAIL, sendFullMail } from '../../../../test/support/full-mail.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const from = 'Shop <shop@example.com>';
const ada = { email: 'ada@example.com' };
const VENDORS = Object.keys(MAIL_APIS);

for (const [name, start] of Object.entries(MAIL_APIS)) {
  describeProviderContract(name, async (options) => {
    const fake = await start();
    const strategy = new EmailNotificationStrategy({
      ...options,
      email: { from, [name]: fake.options },
    });
    const act = (kind) => (mail) =>
      kind === 'hang' ? 'hang-after-keep' : fake.refusals[kind](mail.text);
    return {
      strategy,
      user: ada,
      received: () => fake.mails.length,
      behave: (kind) => (kind === 'down' ? fake.close() : (fake.behave = act(kind))),
      secrets: [...fake.secrets, '480913'],
      close: () => Promise.all([strategy.onApplicationShutdown(), fake.close()]),
    };
  });
}

/** The vendor first, and a relay as its backup. */
async function lineWith(name, changes = {}) {
  Logger.overrideLogger(false);
  const [fake, smtp] = await Promise.all([closing(MAIL_APIS[name]()), closing(startSmtpFake())]);
  const strategy = new EmailNotificationStrategy({
    email: {
      from,
      providers: [name, 'smtp'],
      smtp: [smtp.options],
      [name]: { ...fake.options, ...changes },
    },
  });
  afterTest(() => strategy.onApplicationShutdown());
  return { fake, smtp, strategy };
}

describe.each(VENDORS)('%s', (name) => {
  it('carries all that SMTP does, and our id', async () => {
    const { fake, strategy } = await lineWith(name);
    const result = await sendFullMail(strategy);
    expect(fake.mails).toMatchObject([FULL_MAIL]);
    expect(result).toEqual({ provider: name, providerMessageId: fake.mails[0].id });
    expect(fake.mails[0].headers).not.toHaveProperty('bcc');
  });

  it('sends a mail that is only a file, and each address once', async () => {
    const { fake, strategy } = await lineWith(name);
    const attachments = [{ filename: 'a;b.ics', content: btoa('METHOD:REQUEST\r\n') }];
    const email = { attachments, bcc: ['ADA@example.com', 'bo@example.com', 'bo@example.com'] };
    expect(await strategy.send(ada, { email })).toMatchObject({ provider: name });
    expect(fake.mails[0]).toMatchObject({
      bcc: ['bo@example.com'],
      attachments: [{ content: attachments[0].content }],
    });
  });

  it('leaves out vendor control headers, with a warning', async () => {
    const { fake, strategy } = await lineWith(name);
    const steering = {
      ses: 'X-SES-Message-Tags',
      sendgrid: 'X-SG-ID',
      postmark: 'x-pm-message-stream',
      mailgun: 'X-Mailgun-Variables',
      resend: 'X-Notify-Delivery',
    }[name];
    const email = { headers: { [steering]: 'notify_delivery=other', 'X-Order': '7' } };
    const { warning } = await strategy.send(
      ada,
      { text: 'Hi', email },
      { deliveryId: DELIVERY_ID },
    );
    expect(warning).toEqual({
      code: 'headers_dropped',
      message: expect.stringContaining(steering),
    });
    expect(fake.mails[0]).toMatchObject({ headers: { 'x-order': '7' }, tags: FULL_MAIL.tags });
    expect(fake.mails[0].headers).not.toHaveProperty([steering.toLowerCase()]);
  });

  it.each([
    ['a 503', { status: 503 }, 'retryable', true],
    ['a redirect', { status: 301, headers: { location: '/elsewhere' } }, 'misconfigured', true],
    ['a 413', { status: 413, body: '<html>Too large</html>' }, 'rejected', true],
    ['a 400 in unknown words', { status: 400, body: {} }, 'rejected', true],
    ['a 500', { status: 500 }, 'uncertain', false],
    ['a 200 with no id', { status: 200, body: 'Hello' }, 'uncertain', false],
    ['a reset', 'reset-after-keep', 'uncertain', false],
  ])('takes %s as it should', async (_what, reply, outcome, reachesBackup) => {
    const { fake, smtp, strategy } = await lineWith(name);
    fake.behave = () => reply;
    const [attempt] = await attemptsOf(strategy);
    expect([attempt.outcome, smtp.mails.length > 0, fake.requests.length]).toEqual([
      outcome,
      reachesBackup,
      1,
    ]);
  });

  it('checks its login without sending', async () => {
    const { fake, strategy } = await lineWith(name);
    const wrong = await lineWith(name, {
      apiKey: 'wrong',
      serverToken: 'wrong',
      region: 'us-east-1',
    });
    expect((await strategy.verify())[0]).toMatchObject({ provider: name, ok: true });
    expect((await wrong.strategy.verify())[0]).toMatchObject({
      ok: false,
      detail: expect.stringMatching(/refused the credentials.*check .*[A-Z]_[A-Z]/),
    });
    expect(fake.mails).toEqual([]);
  });

  it('names the option that is missing', () => {
    expect(() => new EmailNotificationStrategy({ email: { from, [name]: {} } })).toThrow(
      new RegExp(`email\\.${name}\\.\\w+ \\(${name.toUpperCase()}_\\w+\\) is required`),
    );
  });
});

async function attemptsOf(strategy, email = {}) {
  const attempts = [];
  const onAttempt = (attempt) => attempts.push(attempt);
  await strategy.send(ada, { text: 'Hi', email }, { onAttempt }).catch(() => {});
  return attempts;
}

const unverified = (address) =>
  sesError(
    400,
    'MessageRejected',
    `Email address is not verified. The following identities failed the check in region EU-WEST-1: ${address}`,
  );
const inactive = (address) =>
  `Found inactive addresses: ${address}. Inactive recipients are ones that have generated a hard bounce or a spam complaint.`;
const SENDER_REFUSALS = {
  ses: unverified('shop@example.com, other@example.com'),
  sendgrid: sendGridError(
    403,
    'The from address does not match a verified Sender Identity.',
    'from',
  ),
  postmark: postmarkError(
    400,
    "The 'From' address you supplied is not a Sender Signature on your account.",
  ),
  mailgun: mailgunError(400, 'from parameter is not a valid address. please check documentation'),
  resend: resendError(403, 'validation_error', 'The example.com domain is not verified.'),
};

describe('error classification', () => {
  it.each([
    [
      'ses',
      sesError(429, 'TooManyRequestsException', 'Daily message quota exceeded.'),
      'retryable quota_exceeded',
    ],
    [
      'ses',
      sesError(400, 'Throttling', 'Maximum sending rate exceeded.'),
      'retryable rate_limited',
    ],
    ['ses', sesError(400, 'SendingPausedException', 'Paused'), 'misconfigured account_refused'],
    ['ses', sesError(400, 'AccountSuspendedException', ''), 'misconfigured account_refused'],
    [
      'ses',
      sesError(400, 'BadRequestException', 'Configuration set <x> does not exist.'),
      'misconfigured account_refused',
    ],
    ['ses', sesError(403, 'ExpiredTokenException', 'Expired'), 'misconfigured auth_failed'],
    ['ses', unverified('ada@example.com'), 'misconfigured account_refused'],
    ['sendgrid', sendGridError(401, 'Maximum credits exceeded'), 'retryable quota_exceeded'],
    ['sendgrid', sendGridError(403, 'access forbidden'), 'misconfigured account_refused'],
    ['postmark', postmarkError(405, 'Not allowed to send'), 'misconfigured account_refused'],
    [
      'postmark',
      postmarkError(412, 'Your account is pending approval'),
      'misconfigured account_refused',
    ],
    ['postmark', postmarkError(1235, 'The stream does not exist'), 'misconfigured account_refused'],
    ['postmark', postmarkError(411, 'Forbidden attachment type'), 'rejected message_refused'],
    ['postmark', postmarkError(406, inactive('bo@example.com')), 'rejected message_refused'],
    [
      'mailgun',
      mailgunError(
        400,
        'Domain mg.example.com is not allowed to send: Please activate your account',
      ),
      'misconfigured account_refused',
    ],
    [
      'mailgun',
      mailgunError(
        403,
        'Domain mg.example.com is not allowed to send: daily request limit (100) exceeded',
      ),
      'retryable quota_exceeded',
    ],
    [
      'mailgun',
      mailgunError(400, 'Sandbox subdomains are for test purposes only.'),
      'misconfigured account_refused',
    ],
    ['resend', resendError(429, 'monthly_quota_exceeded', 'Spent'), 'retryable quota_exceeded'],
    [
      'resend',
      resendError(
        403,
        'validation_error',
        'You can only send testing emails to your own email address',
      ),
      'misconfigured account_refused',
    ],
    ...Object.entries(SENDER_REFUSALS).map((row) => [...row, 'misconfigured sender_refused']),
  ])('%s: %j is %s, and the backup takes the mail', async (name, reply, expected) => {
    const { fake, strategy } = await lineWith(name);
    fake.behave = () => reply;
    const [first, second] = await attemptsOf(strategy);
    expect([`${first.outcome} ${first.error.code}`, second?.outcome]).toEqual([expected, 'sent']);
  });

  it.each(VENDORS)(
    "%s: a caller's own sender or bad mail never opens the circuit",
    async (name) => {
      const { fake, strategy } = await lineWith(name);
      fake.behave = () => SENDER_REFUSALS[name];
      for (let sends = 0; sends < 6; sends++) {
        const [{ outcome, error }] = await attemptsOf(strategy, { from: 'other@example.com' });
        expect([outcome, error.message]).toEqual([
          'rejected',
          expect.stringMatching(/message\.email\.from$/),
        ]);
      }
      fake.behave = () => fake.refusals.rejected('');
      expect(await attemptsOf(strategy)).toMatchObject([{ provider: name, outcome: 'rejected' }]);
      expect(strategy.providers()[0].state).toBe('closed');
    },
  );

  it('waits as long as the vendor asks', async () => {
    const fake = await closing(MAIL_APIS.resend());
    const strategy = new EmailNotificationStrategy({ email: { from, resend: fake.options } });
    fake.behave = () =>
      resendError(429, 'rate_limit_exceeded', 'Slow down', { 'retry-after': '7' });
    await expect(strategy.send(ada, 'Hi')).rejects.toMatchObject({
      details: { retryAfterMs: 7000 },
    });
  });

  it.each([
    [postmarkError(406, inactive('Ada@example.com, bo@example.com')), 'rejected'],
    [
      new Reply(200, {
        ErrorCode: 0,
        MessageID: 'a',
        Message: `Message OK, but will not deliver to these inactive addresses: ada@example.com. Inactive recipients are…`,
      }),
      'rejected',
    ],
    [new Reply(200, { ErrorCode: 0, MessageID: 'a', Message: inactive('bo@example.com') }), 'sent'],
  ])('postmark: %j is %s', async (reply, outcome) => {
    const { fake, strategy } = await lineWith('postmark');
    fake.behave = () => reply;
    const code = outcome === 'sent' ? 'recipients_refused' : 'recipient_refused';
    const backup = outcome === 'sent' ? [] : [{ provider: 'smtp', outcome: 'sent' }];
    expect(await attemptsOf(strategy, { cc: 'bo@example.com' })).toMatchObject([
      { outcome, error: { code } },
      ...backup,
    ]);
  });

  it('postmark: no backup gets round its list for mail with a category', async () => {
    const { fake, strategy } = await lineWith('postmark');
    fake.behave = () => postmarkError(406, inactive(ada.email));
    await expect(strategy.send(ada, 'Hi', { category: 'news' })).rejects.toMatchObject({
      kind: 'rejected',
    });
  });

  it('postmark: leaves an address that is not ASCII to the backup', async () => {
    const { fake, strategy } = await lineWith('postmark');
    fake.behave = () => postmarkError(300, "Error parsing 'To': Illegal email address");
    expect(await strategy.send({ email: 'jörg@example.org' }, 'Hi')).toMatchObject({
      provider: 'smtp',
    });
  });

  it('ses: leaves an address that is not ASCII to the backup', async () => {
    const { fake, strategy } = await lineWith('ses');
    expect(await strategy.send({ email: 'josé@example.com' }, 'Hi')).toMatchObject({
      provider: 'smtp',
    });
    expect(fake.requests).toEqual([]);
  });
});

it.each([
  ['ses', { account: { SendingEnabled: false } }, false, 'paused'],
  ['ses', { account: { ProductionAccessEnabled: false } }, true, 'sandbox'],
  ['sendgrid', { scopes: ['stats.read'] }, false, 'Mail Send'],
  ['mailgun', { state: 'unverified' }, false, 'MAILGUN_DOMAIN is unverified'],
  ['mailgun', { state: undefined }, true, 'may only send'],
])('the check of %s with %j', async (name, state, ok, words) => {
  const { fake, strategy } = await lineWith(name);
  Object.assign(fake, state);
  expect((await strategy.verify())[0]).toMatchObject({
    ok,
    detail: expect.stringContaining(words),
  });
  expect(fake.mails).toEqual([]);
});

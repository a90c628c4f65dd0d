import { Logger } from '@nestjs/common';
import { startSmtpFake } from '../../../../test/fakes/smtp.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const auth = { user: 'shop', pass: 'secret' };

/** Each outcome: its kind, whether the backup gets the mail, and whether the breaker counts it. */
const QUOTA = { kind: 'retryable', backup: true, providerFailure: true, code: 'quota_exceeded' };
const BUSY = { kind: 'retryable', backup: true, providerFailure: true };
const MISCONFIGURED = { kind: 'misconfigured', backup: true, providerFailure: true };
const LATER = { kind: 'retryable', backup: true, providerFailure: false };
const UNKNOWN = { kind: 'rejected', backup: true, providerFailure: false };
const REFUSED = { kind: 'rejected', backup: false, providerFailure: false };
const DEAD = { kind: 'gone', backup: false, providerFailure: false };
const STORE = 'STOREDRV.Submission.Exception:';
const UNVERIFIED = `554 Message rejected: Email address is not verified. The following identities failed the check in region US-EAST-1:`;

const ABOUT_THE_SENDER = [
  ['data', '550 The from address does not match a verified Sender Identity.'],
  ['data', '554 5.2.252 SendAsDenied; shop@example.com not allowed to send as FROM'],
  ['data', `554 5.2.0 ${STORE}SendAsDeniedException.MapiExceptionSendAsDenied`],
  ['data', '550 5.7.60 SMTP; Client does not have permissions to send as this sender'],
  ['data', `${UNVERIFIED} FROM`],
  ['rcpt', '553 5.7.1 <FROM>: Sender address rejected: not owned by user shop'],
  ['rcpt', '550 5.1.0 <FROM>: Sender address rejected: User unknown in virtual mailbox table'],
  ['rcpt', '550 Verification failed for <FROM> No Such User Here Sender verify failed'],
  ['mail', '553 5.1.7 The sender address is not a valid RFC 5321 address'],
];

const REPLIES = [
  ['data', '550 5.4.5 Daily user sending limit exceeded.', QUOTA],
  ['rcpt', '550 5.4.5 Daily SMTP relay limit exceeded for user.', QUOTA],
  ['mail', '550 5.7.1 Daily SMTP relay sending limit exceeded for this customer.', QUOTA],
  ['data', `554 5.2.0 ${STORE}SubmissionQuotaExceededException`, QUOTA],
  ['data', `554 5.2.2 mailbox full; ${STORE}QuotaExceededException`, QUOTA],
  ['data', '554 5.2.2 mailbox full', QUOTA],
  ['rcpt', "550 5.1.90 Your message can't be sent", QUOTA],
  ['data', '454 Throttling failure: Daily message quota exceeded', QUOTA],
  ['auth', '451 Authentication failed: Maximum credits exceeded', QUOTA],
  ['rcpt', '550 Domain example.com has exceeded the max emails per hour (200/200)', QUOTA],
  ['rcpt', '554 5.7.1 Recipient address rejected: You have exceeded your quota', QUOTA],
  ['data', '550 5.7.0 Too many emails per second. Please upgrade your plan', BUSY],
  ['data', '454 Throttling failure: Maximum sending rate exceeded', BUSY],
  ['data', '421 Domain example.com is not allowed to send: recipient limit (26) exceeded', BUSY],
  ['mail', '450 4.7.1 Error: too much mail from 127.0.0.1', BUSY],
  ['rcpt', '451 4.3.0 Temporary lookup failure', BUSY],
  ['rcpt', '454 4.7.1 <ada@example.com>: Relay access denied', BUSY],
  ['rcpt', '450 4.1.8 <FROM>: Sender address rejected: Domain not found', BUSY],
  ['rcpt', '421 Shutting down', BUSY],
  ['connect', '421 Too many concurrent SMTP connections', BUSY],
  ['auth', '454 Temporary authentication failure', BUSY],

  ['connect', '554 No service', MISCONFIGURED],
  ['auth', '535 5.7.8 Username and Password not accepted', MISCONFIGURED],
  ['mail', '530 5.7.57 Client not authenticated to send mail', MISCONFIGURED],
  ['mail', '553 Not yours', MISCONFIGURED],
  ['rcpt', '554 5.7.1 <ada@example.com>: Relay access denied', MISCONFIGURED],
  ['rcpt', '550 relay not permitted', MISCONFIGURED],
  ['rcpt', '550 5.1.1 Relaying denied', MISCONFIGURED],
  ['rcpt', '550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain', MISCONFIGURED],
  ['rcpt', '554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied', MISCONFIGURED],
  ['rcpt', '504 5.5.2 <box>: Helo command rejected: need fully-qualified hostname', MISCONFIGURED],
  ['mail', '550 5.7.0 Mail relay denied [192.0.2.1]. Invalid credentials for relay', MISCONFIGURED],
  ['data', '550 5.1.8 Access denied, bad outbound sender', MISCONFIGURED],
  ['data', '550 5.2.252 Sender throttled due to continuous send as denied errors.', MISCONFIGURED],
  ['data', '554 Access denied: User is not authorized to perform ses:SendRawEmail', MISCONFIGURED],
  ['data', '554 Message rejected: Sending paused for this account.', MISCONFIGURED],
  ['data', `${UNVERIFIED} ada@example.com`, { ...MISCONFIGURED, providerFailure: false }],
  ...ABOUT_THE_SENDER.map((row) => [...row, MISCONFIGURED]),

  ['rcpt', '452 4.2.2 The email account that you tried to reach is over quota', LATER],
  ['rcpt', '450 4.2.1 The user is receiving mail at a rate that prevents delivery', LATER],
  ['rcpt', '450 4.1.1 <ada@example.com>: Recipient address rejected: User unknown', LATER],
  ['data', '451 4.3.0 Mail server temporarily rejected message.', LATER],
  ['data', '451 Try later', LATER],

  ['rcpt', '550 5.1.1 <over-quota@daily-limit.example>: Recipient address rejected', DEAD],
  ['rcpt', '550 5.1.10 RESOLVER.ADR.RecipientNotFound', DEAD],
  ['rcpt', '550 No such user here', DEAD],
  ['rcpt', '552 5.2.2 Mailbox full', REFUSED],
  ['rcpt', '552 5.2.2 Email quota exceeded', REFUSED],
  ['data', '550 5.1.1 One of them is unknown', REFUSED],
  ['data', '552 5.3.4 Message size exceeds fixed limit', REFUSED],
  ['data', '554 5.7.1 Rejected as spam', REFUSED],
  ['rcpt', '550 5.7.1 No such user, by policy', UNKNOWN],
  ['rcpt', '550 Administrative prohibition', UNKNOWN],
  ['data', '554 Transaction failed', UNKNOWN],
];

let relay, backup;

beforeAll(async () => {
  Logger.overrideLogger(false);
  [relay, backup] = await Promise.all([startSmtpFake({ auth }), startSmtpFake()]);
});
afterAll(() => Promise.all([relay.close(), backup.close()]));

async function outcomeOf(stage, reply, from?) {
  const text = reply.slice(4).replace('FROM', from ?? 'shop@example.com');
  relay.behave = (step) => (step.stage === stage ? { code: parseInt(reply), text } : 'accept');
  const strategy = new EmailNotificationStrategy({
    email: { from: 'shop@example.com', smtp: [relay.options, backup.options] },
  });
  const attempts = [];
  const onAttempt = (attempt) => attempts.push(attempt);
  await strategy
    .send({ email: 'ada@example.com' }, { text: 'Hi', email: { from } }, { onAttempt })
    .catch(() => {});
  await strategy.onApplicationShutdown();
  const [{ outcome, error }] = attempts;
  expect(error.message).toContain(reply.slice(0, 9));
  const providerFailure = strategy.providers()[0].lastError !== undefined;
  return {
    kind: outcome,
    code: error.code,
    backup: backup.mails.splice(0).length === 1,
    providerFailure,
  };
}

it.each(REPLIES)('at %s, %s', async (stage, reply, outcome) => {
  expect(await outcomeOf(stage, reply)).toMatchObject(outcome);
});

it.each([
  ...ABOUT_THE_SENDER.map((row) => [...row, REFUSED]),
  ['mail', '450 4.1.8 <FROM>: Sender address rejected: Domain not found', LATER],
  ['mail', '451 Not now', LATER],
  ['mail', '553 Not yours', UNKNOWN],
  ['mail', '550 5.4.5 Daily user sending limit exceeded.', QUOTA],
  ['rcpt', '554 5.7.1 Relay access denied', MISCONFIGURED],
])("with the caller's own sender, at %s, %s", async (stage, reply, outcome) => {
  expect(await outcomeOf(stage, reply, 'other@example.org')).toMatchObject(outcome);
});

it("treats the default sender as the service's even when the caller names it", async () => {
  expect(await outcomeOf(...ABOUT_THE_SENDER[0], 'Shop@example.com')).toMatchObject(MISCONFIGURED);
});

import { classifyReply, provesDeadAddress, waitStatedIn } from './reply-classifier.js';

it('reads a reply of several lines as one', () => {
  const reply = '550-5.7.1 Daily SMTP relay\n550-5.7.1 sending limit\n550 5.7.1 exceeded';
  expect(classifyReply(reply, 'body')).toBe('quota');
});

it.each([
  ['5.1.1', undefined, true],
  ['5.1.10', 'smtp; 550 5.1.10 RESOLVER.ADR.RecipientNotFound', true],
  ['5.0.0', 'smtp; 550 5.1.1 <ada@example.com>... Nope', true],
  ['5.0.0', 'smtp; 550 User unknown', true],
  [undefined, '550 The email account that you tried to reach does not exist', true],
  ['5.0.0', 'smtp; 550 from 10.5.1.1 refused', false],
  ['5.1.1', 'smtp; 550 5.7.1 Blocked', false],
  ['5.1.1', 'smtp; 550 Sender address rejected: User unknown', false],
  ['5.1.1', 'smtp; 550 Mailbox full', false],
  ['5.0.0', "smtp; 5.1.0 - Unknown address error 550-'5.7.1 Access denied'", false],
  ['5.0.0', "smtp; 5.1.0 - Unknown address error 550-'Go away'", false],
  ['5.0.0', "smtp; 5.1.0 - Unknown address error 550-'5.1.1 Nope'", true],
  ['5.4.4', 'X-Postfix; Host or domain name not found. Name service error', true],
  ['5.4.4', 'Unable to route', false],
  ['5.1.3', '553 Your IP is on a block list', false],
  ['5.0.0', '550 5.4.4 Invalid domain', true],
  ['5.0.0', 'Domain does not exist', true],
  ['5.0.0', '550 5.5.0 Invalid recipient', true],
  ['5.4.1', '550 5.4.1 Recipient address rejected: Access denied', true],
  ['5.7.1', '554 5.7.1 Recipient address rejected: Access denied', false],
  ['5.1.8', undefined, false],
  ['5.2.2', undefined, false],
  ['5.7.1', 'User unknown', false],
  ['4.1.1', 'User unknown', false],
  [undefined, '450 User unknown', false],
  [undefined, undefined, false],
])('a bounce with %s and %j proves a dead address: %s', (status, diagnostic, dead) => {
  expect(provesDeadAddress({ status, diagnostic })).toBe(dead);
});

it.each([
  ['550 Sender verify failed', false],
  ['550 Your domain is listed at Spamhaus', false],
  ['550 A virus was found', false],
  ['550 We would rather not take this mail from you today, and will not say why', false],
  [
    '550 Requested action not taken: mailbox unavailable invalid DNS MX or A/AAAA resource record',
    false,
  ],
  ['550 5.1.0 Invalid domain in MAIL FROM', false],
  ['550 Callout verification failed: 550 5.1.1 User unknown', false],
  ['550 Your email address does not exist', false],
  ['554 DT:SPM 163 mx12', false],
  ['552 Postfach voll', false],
  ['552 Requested mail action aborted', false],
  ['550 Requested action not taken: mailbox unavailable (S2017062302)', true],
  ['550 Invalid recipient: only members may post to this list', false],
  ['550 Message rejected', false],
  ['550 Policy violation', false],
  ['550 Access denied', false],
  ['550 Mailbox full', false],
  ['550 Postfach voll', false],
  ['550 No such user', true],
  ['', true],
])("a vendor's hard bounce with %j proves a dead address: %s", (diagnostic, dead) => {
  expect(provesDeadAddress({ diagnostic, labelledHard: true })).toBe(dead);
});

it.each([
  ['recipient limit (26) exceeded, try again after Thu, 02 Jul 2026 10:05:00 UTC', 300_000],
  ['try again in 30 seconds', 30_000],
  ['try again later', undefined],
])('reads the wait in %j', (reply, ms) => {
  expect(waitStatedIn(reply, Date.parse('2026-07-02T10:00:00Z'))).toBe(ms);
});

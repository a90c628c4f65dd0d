import { faultOf, provesDeadAddress } from './reply-faults.js';

it('reads a reply of several lines as one', () => {
  const reply = '550-5.7.1 Daily SMTP relay\n550-5.7.1 sending limit\n550 5.7.1 exceeded';
  expect(faultOf(reply, 'body')).toBe('quota');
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
  ['5.1.8', undefined, false],
  ['5.2.2', undefined, false],
  ['5.7.1', 'User unknown', false],
  ['4.1.1', 'User unknown', false],
  [undefined, '450 User unknown', false],
  [undefined, undefined, false],
])('a bounce with %s and %j proves a dead address: %s', (status, diagnostic, dead) => {
  expect(provesDeadAddress(status, diagnostic)).toBe(dead);
});

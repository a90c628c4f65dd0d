import { quoteReply } from './quote-reply.js';

const unquotable = {
  secrets: ['hunter2'],
  content: ['Your message: the code is 480913. Tell nobody'],
};

it.each([
  ['550-5.7.1 This message\r\n550 looks like spam', '550-5.7.1 This message 550 looks like spam'],
  ['535 Bad password "hunter2"', '535 Bad password "…"'],
  ['554 Matched "the code is" in body', '554 Matched … in body'],
  ['554 Rule otp=480913 hit', '554 Rule … hit'],
  [`${'x'.repeat(5000)} full`, `${'x'.repeat(100)} … ${'x'.repeat(95)} full`],
])('quotes a reply safely (%#)', (reply, quoted) => {
  expect(quoteReply(reply, unquotable)).toBe(quoted);
});

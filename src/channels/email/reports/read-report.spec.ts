import fc from 'fast-check';
import { arf, dsn, failed, multipart, original } from '../../../../test/fakes/reports.js';
import { readReport } from './read-report.js';

const DELIVERY = '01a2968e-9f3d-7000-8000-1452088a077a-1';
const ID = `<${DELIVERY}@example.com>`;
const ADA = 'ada@example.com';
const DEAD = failed(ADA, '5.1.1');
const HARD = [`hard ${ADA}`];
const SOFT = [`soft ${ADA}`];
const WORDS = { bounce: 'hard', delivery: 'soft', complaint: 'complaint' };

const notice = (headers, text) =>
  `From: Mailer-Daemon@example.net\n${headers}\n\n${text}\n\n--- A copy follows\n\n${original(ID)}`;
const withStatus = (status, rest) => multipart({ 'message/delivery-status': status, ...rest });

it.each([
  ['a dead address', dsn(ID, DEAD), HARD],
  [
    'CRLF, a BOM and a line from an mbox',
    `\uFEFFFrom x Thu Jul 2\n${dsn(ID, DEAD)}`.replaceAll('\n', '\r\n'),
    HARD,
  ],
  ['UTF-16', Buffer.from(`\uFEFF${dsn(ID, DEAD)}`, 'utf16le'), HARD],
  ['CR alone', dsn(ID, DEAD).replaceAll('\n', '\r'), HARD],
  ['a full mailbox', dsn(ID, failed(ADA, '5.2.2')), SOFT],
  ['a policy behind 5.0.0', dsn(ID, failed(ADA, '5.0.0', '550 5.7.1 User\n unknown')), SOFT],
  ['plain words behind 5.0.0', dsn(ID, failed(ADA, '5.0.0', '550 User\n unknown')), HARD],
  ['a queue that gave up', dsn(ID, failed(ADA, '4.4.7')), SOFT],
  ['a delay', dsn(ID, DEAD.replace('failed', 'delayed')), []],
  ['a success', dsn(ID, DEAD.replace('failed', 'delivered')), []],
  [
    'two recipients',
    dsn(ID, failed('bo@example.com', '5.1.1'), failed(ADA, '5.2.2')),
    ['hard bo@example.com', ...SOFT],
  ],
  [
    'no gap between them',
    dsn(ID, failed('bo@example.com', '5.1.1') + failed(ADA, '5.2.2')),
    ['hard bo@example.com', ...SOFT],
  ],
  [
    'fields in another order',
    dsn(
      ID,
      `status: 5.1.1\nACTION: Failed\nfinal-recipient: RFC822;<${ADA}>\n`,
      `Status: 5.2.2\nAction: failed\nFinal-Recipient: rfc822;bo@example.com`,
    ),
    [...HARD, 'soft bo@example.com'],
  ],
  ['only an original recipient', dsn(ID, DEAD.replace('Final', 'Original')), HARD],
  [
    'a forward',
    dsn(ID, `Original-Recipient: rfc822;${ADA}\n${failed('x@example.org', '5.1.1')}`),
    ['hard x@example.org', ...SOFT],
  ],
  [
    'only headers returned',
    withStatus(DEAD, { 'text/rfc822-headers': `Message-Id:\n ${ID}` }),
    HARD,
  ],
  ['nothing returned', `In-Reply-To: ${ID}\n${withStatus(DEAD)}`, HARD],
  [
    'a huge mail returned',
    withStatus(DEAD, { 'message/rfc822': original(ID) + '\nxxxxxxxx'.repeat(1e6) }),
    HARD,
  ],
  [
    'an address outside ASCII',
    multipart({
      'message/global-delivery-status': DEAD.replace(
        `rfc822; ${ADA}`,
        'utf-8; jos\\x{E9}@example.com',
      ),
      'message/global': original(ID),
    }),
    ['hard josé@example.com'],
  ],
  ['a broken boundary', dsn(ID, DEAD).replace('boundary=b', 'boundary=c'), HARD],
  ['Exim', notice(`X-Failed-Recipients: ${ADA}`, `  ${ADA}\n    host mx: 550 5.1.1 Nope`), HARD],
  [
    'qmail',
    notice('Subject: failure notice', `<${ADA}>:\nMailbox full\n\n<bo@example.com>:\nNo such user`),
    [...SOFT, 'hard bo@example.com'],
  ],
  [
    'a notice about a copy',
    notice('Subject: Undeliverable', `To: ${ADA}\n\n<bo@example.com>: No such user`),
    ['hard bo@example.com'],
  ],
  [
    'a notice with a neutral subject',
    notice('Subject: Re: Your order', `<${ADA}>: 550 No such user`),
    HARD,
  ],
  [
    'a Message-ID with no space before it',
    `From: postmaster@example.net\nSubject: Notice\n\n<${ADA}>\n550 5.1.1 User unknown\n\nMessage-ID:${ID}\nTo: ${ADA}\n`,
    HARD,
  ],
  ['a warning', notice('Subject: Warning: not delivered yet', `<${ADA}>: No such user`), []],
  ['a bounce that a gateway wraps', multipart({ 'message/rfc822': dsn(ID, DEAD) }), HARD],
  ['a complaint', arf(ID), [`complaint ${ADA}`]],
  [
    'a complaint by a cc',
    arf(ID, 'Feedback-Type: Abuse\nOriginal-Rcpt-To: <bo@example.com>'),
    ['complaint bo@example.com'],
  ],
  [
    "Outlook.com's complaint",
    multipart(
      { 'message/rfc822': `X-HmXmrOriginalRecipient: ${ADA}\n${original(ID)}` },
      'staff@example.net',
    ),
    [`complaint ${ADA}`],
  ],
  ['a complaint taken back', arf(ID, 'Feedback-Type: not-spam'), []],
  ['a DMARC report', arf(ID, 'Feedback-Type: auth-failure'), []],
  [
    'an absence note',
    `From: ${ADA}\nIn-Reply-To: ${ID}\nSubject: Undeliverable\n\n${ADA}: user unknown`,
    [],
  ],
  ['a bounce that a person forwards', multipart({ 'message/rfc822': dsn(ID, DEAD) }, ADA), []],
])('reads %s', async (_case, mail, expected) => {
  const receipts = await readReport(Buffer.from(mail));
  expect(receipts.map(({ type, recipient }) => `${WORDS[type]} ${recipient}`)).toEqual(expected);
  for (const receipt of receipts)
    expect(receipt).toMatchObject({ deliveryId: DELIVERY, unsigned: true });
});

it("does not take the bounce of a reply to our mail for our mail's", async () => {
  const [receipt] = await readReport(
    Buffer.from(`References: ${ID}\n${dsn('<r@example.com>', DEAD)}`),
  );
  expect(receipt).toMatchObject({ providerMessageId: 'r@example.com' });
  expect(receipt.deliveryId).toBeUndefined();
});

it('quotes the server, less what it echoes of the mail', async () => {
  const mail = dsn(ID, failed(ADA, '5.7.1', '554 Spam: 480913'));
  expect(await readReport(Buffer.from(mail))).toMatchObject([
    { failure: { message: 'The mail bounced: 554 Spam: …' } },
  ]);
});

it('never throws, whatever is cut from a report or put into it', async () => {
  const mail = Buffer.from(dsn(ID, DEAD));
  const place = fc.nat(mail.length);
  await fc.assert(
    fc.asyncProperty(place, place, fc.uint8Array(), async (from, to, bytes) => {
      const damaged = Buffer.concat([mail.subarray(0, from), bytes, mail.subarray(to)]);
      expect(await readReport(damaged)).toBeInstanceOf(Array);
    }),
    { seed: 20260101, numRuns: 200 },
  );
});

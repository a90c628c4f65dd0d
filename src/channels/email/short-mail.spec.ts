import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { simpleParser } from 'mailparser';
import { completeEmail, draftEmail } from './email.js';
import { renderAnyMail, streamMime } from './mime.js';
import { renderShortMail } from './short-mail.js';

const MESSAGE_ID = '<1@example.com>';
const SENDER = { name: '', address: 'shop@example.com' };

const pieces = [
  'a',
  'word ',
  ' ',
  '\t',
  '\n',
  '\r\n',
  '\r',
  '.',
  '=',
  '"',
  ',',
  'ü',
  '界界界界',
  '😀',
  '=?',
  'x'.repeat(80),
];
const textOf = (maxLength) =>
  fc.string({ unit: fc.constantFrom(...pieces), maxLength }).map((text) => `a${text}`);
const [line, body] = [textOf(8), textOf(30)];
const address = fc.constantFrom(
  'ada@example.com',
  "o'neil+x@example.com",
  'jürgen@example.com',
  'Bo <bo@bücher.example>',
);

const emails = fc
  .tuple(
    fc.record({ email: address, name: line }, { requiredKeys: ['email'] }),
    fc.record({ subject: line, text: body, html: body }, { requiredKeys: ['text'] }),
    fc.record(
      {
        cc: fc.array(address, { maxLength: 3 }),
        bcc: address,
        replyTo: address,
        headers: fc.record({ 'X-Note': line }),
      },
      { requiredKeys: [] },
    ),
  )
  .map(([user, message, email]) => completeEmail(draftEmail(user, { ...message, email }, SENDER)));

const lines = (text) => text?.replace(/\r\n?/g, '\n');

async function read(raw) {
  const { from, to, cc, bcc, replyTo, subject, text, html, messageId, headers } =
    await simpleParser(raw);
  // SMTP ends a mail with a line break, which only base64 keeps out of the text.
  const parts = [text, html || ''].map((part) => part.replaceAll('\r\n', '\n').replace(/\n$/, ''));
  return {
    from,
    to,
    cc,
    bcc,
    replyTo,
    subject,
    messageId,
    parts,
    note: headers.get('x-note'),
    names: [...headers.keys()].sort(),
  };
}

describe('renderShortMail', () => {
  it('reads the same as the mail that nodemailer composes', async () => {
    await fc.assert(
      fc.asyncProperty(emails, async (email) => {
        const ours = streamMime(email, MESSAGE_ID) as Buffer;
        const theirs = await buffer(
          renderAnyMail({ ...email, text: lines(email.text), html: lines(email.html) }, MESSAGE_ID),
        );
        expect(ours).toBeInstanceOf(Buffer);
        expect(await read(ours)).toEqual(await read(theirs));
        expect(String(ours).replace(/^[^]*?\r\n\r\n/, '')).not.toMatch(/.{77}|[^\s -~]/);
      }),
      { seed: 20260101, numRuns: 150 },
    );
  });

  it('leaves long mail and attachments to nodemailer', () => {
    const attachments = [{ filename: 'a.txt', content: 'aGk=' }];
    for (const extra of [{ email: { attachments } }, { html: 'a'.repeat(40_000) }]) {
      const email = draftEmail({ email: 'ada@example.com' }, { text: 'a', ...extra }, SENDER);
      expect(renderShortMail(email, MESSAGE_ID)).toBeUndefined();
    }
  });
});

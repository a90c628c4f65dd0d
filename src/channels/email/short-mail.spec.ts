import fc from 'fast-check';
import MailComposer from 'nodemailer/lib/mail-composer';
import { renderShortMail } from './short-mail.js';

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
  'ü',
  '界界界界',
  '😀',
  '\0',
  'x'.repeat(80),
];
const texts = fc.string({
  unit: fc.constantFrom(...pieces),
  minLength: 1,
  maxLength: 40,
  size: 'max',
});

const unbroken = (mail) => String(mail).replaceAll('=\r\n', '');

function compose(parts) {
  const fixed = { messageId: '<1@example.com>', date: new Date(0), baseBoundary: 'fixed' };
  return new MailComposer({
    from: 'shop@example.com',
    to: 'ada@example.com',
    ...fixed,
    ...parts,
  }).compile();
}

describe('renderShortMail', () => {
  it('gives the same mail as nodemailer, but for where a long line is broken', async () => {
    const mails = fc.record(
      { subject: texts, text: texts, html: texts },
      { requiredKeys: ['text'] },
    );
    await fc.assert(
      fc.asyncProperty(mails, async (parts) => {
        const ours = renderShortMail(compose(parts));
        expect(unbroken(ours)).toBe(unbroken(await compose(parts).build()));
        expect(String(ours).replace(/^[^]*?\r\n\r\n/, '')).not.toMatch(/.{77}/);
      }),
      { seed: 20260101, numRuns: 300 },
    );
  });

  it('leaves long mail and attachments to nodemailer', () => {
    const attachments = [{ filename: 'a.txt', content: Buffer.from('a') }];
    expect(renderShortMail(compose({ text: 'a', attachments }))).toBeUndefined();
    expect(renderShortMail(compose({ text: 'a', html: 'a'.repeat(40_000) }))).toBeUndefined();
  });
});

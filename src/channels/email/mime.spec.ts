import { simpleParser } from 'mailparser';
import { completeEmail, draftEmail } from './email.js';
import { composeMime } from './mime.js';

const file = (filename, text, extra = {}) => ({
  filename,
  content: Buffer.from(text).toString('base64'),
  ...extra,
});
/** Short mail has a composer of its own, and an attachment leads to the other. */
const COMPOSERS = [[[]], [[file('a.bin', 'a')]]];

async function compose(email, message = { text: 'Hi' }) {
  const sender = { name: '', address: 'shop@example.com' };
  const draft = draftEmail({ email: 'ada@example.com' }, { ...message, email }, sender);
  return String(await composeMime(completeEmail(draft), '<1@example.com>'));
}

describe.each(COMPOSERS)('with attachments %j', (attachments) => {
  it('ends every line with CRLF, and names no bcc', async () => {
    const message = { text: 'a\rb\nc\r\r\nd\r', html: '<p>ü\r</p>\n' };
    const raw = await compose({ attachments, bcc: 'hidden@example.com' }, message);
    expect(raw).not.toMatch(/\r(?!\n)|(?<!\r)\n|hidden/);
    expect((await simpleParser(raw)).text.trimEnd()).toBe('a\nb\nc\n\nd');
  });

  it.each([
    ['List-Id', 'Café <news.example.com>', '=?UTF-8?B?Q2Fmw6k=?= <news.example.com>'],
    ['List-Id', '"Café" <news.example.com>', '=?UTF-8?B?Q2Fmw6k=?= <news.example.com>'],
    ['List-Id', 'News, weekly <news.example.com>', '"News, weekly" <news.example.com>'],
    ['List-Id', 'news.bücher.example', '<news.xn--bcher-kva.example>'],
    [
      'List-Help',
      '<https://example.com/aidé> (é)',
      '<https://example.com/aid%C3%A9> (=?UTF-8?B?w6k=?=)',
    ],
    ['List-Unsubscribe', 'https://example.com/é?a=1,2', '<https://example.com/%C3%A9?a=1,2>'],
    [
      'List-Unsubscribe',
      'mailto:a@example.com,https://example.com',
      '<mailto:a@example.com>, <https://example.com>',
    ],
    ['References', 'a@example.com b@example.com', '<a@example.com> <b@example.com>'],
  ])('writes %s: %s as its RFC does', async (name, value, written) => {
    const raw = await compose({ attachments, headers: { [name]: value } });
    const line = new RegExp(`^${name}: (.*)`, 'im').exec(raw.replaceAll('\r\n ', ' '));
    expect(line[1]).toBe(written);
  });
});

const INVITE =
  'BEGIN:VCALENDAR\r\nMETHOD:REQUEST\r\nBEGIN:VEVENT\r\nEND:VEVENT\r\nEND:VCALENDAR\r\n';

it.each([
  [file('invite.ics', INVITE), { method: 'REQUEST', charset: 'utf-8' }],
  [
    file('a', INVITE.replace('REQUEST\r', 'cancel'), { contentType: 'text/calendar;' }),
    { method: 'CANCEL', charset: 'utf-8' },
  ],
  [
    file('a', INVITE, { contentType: 'text/calendar; method=PUBLISH' }),
    { method: 'PUBLISH', charset: 'utf-8' },
  ],
  [file('plain.ics', INVITE.replace('METHOD', 'X-METHOD')), { charset: 'utf-8' }],
  [file('names.csv', 'Jürgen'), { charset: 'utf-8' }],
  [file('latin.csv', Buffer.from('Jürgen', 'latin1')), {}],
])('gives a text file the parameters that its content calls for (%#)', async (given, params) => {
  const [attachment] = (await simpleParser(await compose({ attachments: [given] }))).attachments;
  expect(attachment.headers.get('content-type').params).toEqual({
    name: given.filename,
    ...params,
  });
  expect(attachment.content.toString('base64')).toBe(given.content);
});

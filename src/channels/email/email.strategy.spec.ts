import { generateKeyPairSync, randomBytes, randomUUID } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { simpleParser } from 'mailparser';
import { startSmtpFake } from '../../../test/fakes/smtp.js';
import { LIMITS } from '../../notification/limits.js';
import { EmailNotificationStrategy } from './email.strategy.js';
import { resolveRelay } from './smtp/relay.js';

const ada = { email: 'ada@example.com' };
const withEmail = (email) => ({ text: 'Hi', email });
const withFile = (file) =>
  withEmail({ attachments: [{ filename: 'a.txt', content: 'aGk=', ...file }] });
const blaming = (path) => expect.objectContaining({ issues: [expect.objectContaining({ path })] });

let smtp, strategy;

beforeAll(async () => {
  Logger.overrideLogger(false);
  smtp = await startSmtpFake();
  strategy = new EmailNotificationStrategy({
    email: { from: 'Shop <shop@example.com>', smtp: [smtp.options] },
  });
});
afterAll(() => Promise.all([strategy.onApplicationShutdown(), smtp.close()]));

async function deliver(user, message, options = {}) {
  const result = await strategy.send(user, message, options);
  const mail = smtp.mails.pop();
  return {
    ...(await simpleParser(mail.raw, { skipImageLinks: true })),
    envelope: mail.to,
    raw: mail.raw,
    result,
  };
}

describe('what arrives', () => {
  it('takes the subject of a plain string from its first line', async () => {
    const mail = await deliver(ada, 'Your order has shipped\nIt arrives on Monday.');
    expect(mail.subject).toBe('Your order has shipped');
    expect(mail.text.trim()).toBe('Your order has shipped\nIt arrives on Monday.');
    expect(mail.from.value).toEqual([{ name: 'Shop', address: 'shop@example.com' }]);
    expect((await deliver(ada, 'word '.repeat(40))).subject).toBe(`${'word '.repeat(15).trim()}…`);
  });

  it('derives a text part from HTML', async () => {
    const html = '<h1>Hi D&#39;Arcy</h1><a href="https://example.com/o">Order</a>';
    const mail = await deliver(ada, { subject: "D'Arcy & <Co> 界", html });
    expect(mail).toMatchObject({ subject: "D'Arcy & <Co> 界", html });
    expect(mail.raw).toContain('text/plain');
    expect(mail.text).toBe("Hi D'Arcy\n\nOrder [https://example.com/o]");
  });

  it.each([
    [{ name: 'Okafor, Mina', email: 'mina@example.com' }, 'Okafor, Mina'],
    [{ email: 'Mina <mina@example.com>' }, 'Mina'],
    [{ email: 'Okafor, Mina <mina@EXAMPLE.com>' }, 'Okafor, Mina'],
    [{ email: '"Mina \\"M\\" <O>" <mina@example.com>' }, 'Mina "M" <O>'],
    [
      { name: 'Mína\r\nBcc: x@example.com', email: ' mina@example.com ' },
      'Mína Bcc: x@example.com',
    ],
  ])('makes one mailbox of %j', async (user, name) => {
    const [recipient] = strategy.recipients({ ...user, phone: '+12025550143' });
    expect(recipient).toEqual({
      to: 'mina@example.com',
      user: { name, email: 'mina@example.com' },
    });
    const mail = await deliver(recipient.user, 'Hi');
    expect(mail.to.value).toEqual([{ name, address: 'mina@example.com' }]);
    expect(mail.envelope).toEqual(['mina@example.com']);
  });

  it('sends copies once each and hides the blind ones', async () => {
    const mail = await deliver(
      ada,
      withEmail({
        from: 'billing@example.com',
        replyTo: 'Help <help@example.com>',
        cc: ['bo@example.com', 'ADA@example.com'],
        bcc: 'audit@example.com',
        headers: { 'X-Order': '42', 'in-reply-to': '<1@example.com>' },
      }),
    );
    expect(mail.envelope).toEqual(['ada@example.com', 'bo@example.com', 'audit@example.com']);
    expect(mail.raw).not.toContain('audit@');
    expect(mail.from.text).toBe('billing@example.com');
    expect(mail.replyTo.value).toEqual([{ name: 'Help', address: 'help@example.com' }]);
    expect([mail.headers.get('x-order'), mail.inReplyTo]).toEqual(['42', '<1@example.com>']);
  });

  it('lets no line break start a header', async () => {
    const injected = 'Hi\r\nBcc: x@example.com';
    const headers = { 'X-Note': injected, 'List-Unsubscribe': injected };
    const mail = await deliver(ada, { subject: injected, ...withEmail({ headers }) });
    expect(mail.subject).toBe('Hi Bcc: x@example.com');
    expect(mail.raw).not.toMatch(/^Bcc/im);
    expect(mail.envelope).toEqual(['ada@example.com']);
  });

  it('carries a 5 MB file byte for byte, and an inline image', async () => {
    const file = randomBytes(5 * 1024 * 1024);
    const wrapped = file.toString('base64').replace(/.{76}/g, '$&\r\n');
    const attachments = [
      { filename: 'logo.png', content: 'aGk=', cid: 'logo' },
      { filename: 'Übersicht.pdf', content: wrapped },
    ];
    const mail = await deliver(ada, { html: '<img src="cid:logo">', email: { attachments } });
    const [logo, pdf] = mail.attachments;
    expect(logo).toMatchObject({ cid: 'logo', related: true, contentType: 'image/png' });
    expect([pdf.filename, pdf.contentType]).toEqual(['Übersicht.pdf', 'application/pdf']);
    expect(pdf.content.equals(file)).toBe(true);
  });

  it('keeps the Message-ID across retries', async () => {
    const deliveryId = `${randomUUID()}-1`;
    const first = await deliver(ada, 'Hi', { deliveryId });
    expect(first.messageId).toBe(`<${deliveryId}@example.com>`);
    expect(first.result.providerMessageId).toBe(first.messageId);
    expect((await deliver(ada, 'Hi', { deliveryId })).messageId).toBe(first.messageId);
    expect((await deliver(ada, 'Hi')).messageId).not.toBe(first.messageId);
  });
});

describe('what is refused', () => {
  it.each([
    'a@example.com, b@example.com',
    'a@example.com b@example.com',
    'a@example.com, Bo <b@example.com>',
    'Ada <a@example.com>, Bo <b@example.com>',
    'a@example.com\r\nb',
    'ada',
    'ada@example',
    'a..da@example.com',
    'ada@example.com/x',
    `${'a'.repeat(65)}@example.com`,
    42,
  ])('the address %j', (email) => {
    expect(() => strategy.recipients({ email })).toThrow(blaming('user.email'));
  });

  it.each([undefined, ' '])('no address (%j), in a way that lets a fallback run', (email) => {
    expect(() => strategy.recipients({ email })).toThrow(
      expect.objectContaining({ code: 'no_address' }),
    );
  });

  const half = {
    filename: 'a',
    content: Buffer.alloc(LIMITS.attachmentBytes / 2 + 1).toString('base64'),
  };
  it.each([
    ['message', ' \n'],
    ['message', { subject: 'Hi', html: '<p> </p>' }],
    ['message.html', { html: { path: 'package.json' } }],
    ['message.subject', { subject: 'x'.repeat(1000), text: 'Hi' }],
    ['message.email.from', withEmail({ from: 'Shop' })],
    ['message.email.replyTo', withEmail({ replyTo: 'a@' })],
    ['message.email.cc.1', withEmail({ cc: ['bo@example.com', 'nobody'] })],
    ['message.email.bcc', withEmail({ bcc: 'a@example.com, b@example.com' })],
    ['message.email.headers.Bcc', withEmail({ headers: { Bcc: 'x@example.com' } })],
    ['message.email.headers.X-SMTPAPI', withEmail({ headers: { 'X-SMTPAPI': '{}' } })],
    [
      'message.email.headers.X-A',
      withEmail({ headers: { 'X-A': { prepared: true, value: 'a' } } }),
    ],
    ['message.email.attachments.0.path', withFile({ path: 'package.json' })],
    ['message.email.attachments.0.content', withFile({ content: 'not base64 at all!!!' })],
    ['message.email.attachments.0.content', withFile({ content: 'aGk=aGk=' })],
    ['message.email.attachments.0.contentType', withFile({ contentType: 'pdf' })],
    ['message.email.attachments.0.cid', withFile({ cid: 'a b>' })],
    ['message.email.attachments', withEmail({ attachments: [half, half] })],
  ])('%s, by check and by send alike (%#)', async (path, message) => {
    expect(() => strategy.check(ada, message)).toThrow(blaming(path));
    await expect(strategy.send(ada, message)).rejects.toEqual(blaming(path));
    expect(smtp.mails).toEqual([]);
  });

  it('everything, when there is neither a relay nor a sandbox', () => {
    expect(() => new EmailNotificationStrategy({ sandbox: false }).check(ada, 'Hi')).toThrow(
      expect.objectContaining({ code: 'channel_not_configured' }),
    );
  });
});

it('writes an address in one form', () => {
  expect(strategy.normalizeAddress(' Jö <Jo+x@Bücher.example> ')).toBe(
    'Jo+x@xn--bcher-kva.example',
  );
});

it('previews without file content, which only the sandbox gets, for small inline images', async () => {
  const caught = [];
  const sandboxed = new EmailNotificationStrategy({
    onSandboxMessage: (mail) => void caught.push(mail),
  });
  const large = Buffer.alloc(256 * 1024 + 1).toString('base64');
  const attachments = [
    { filename: 'logo.png', content: 'aGk=', cid: 'logo' },
    { filename: 'hero.png', content: large, cid: 'hero' },
    { filename: 'a.txt', content: 'aGk=' },
  ];
  const message = { html: '<b>Hi</b>', email: { attachments } };
  const { content } = sandboxed.preview(ada, message);
  expect(content).toMatchObject({
    to: ada.email,
    cc: [],
    replyTo: null,
    subject: 'Hi',
    text: 'Hi',
  });
  const [logo, ...others] = content.attachments;
  expect(logo).toEqual({ filename: 'logo.png', contentType: 'image/png', cid: 'logo', size: 2 });

  await sandboxed.send(ada, message);
  expect(caught[0].content).toEqual({
    ...content,
    attachments: [{ ...logo, content: 'aGk=' }, ...others],
  });
});

// Nothing here connects: a pool opens its first connection with its first mail.
describe('options', () => {
  const remote = { host: 'relay.invalid', user: 'shop', pass: 'hunter2' };
  const dkim = (privateKey) => ({
    dkim: { domainName: 'example.com', keySelector: 'mail', privateKey },
  });
  const ed25519 = generateKeyPairSync('ed25519').privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  });

  it.each([
    ['email.from (EMAIL_FROM)', { smtp: [remote] }],
    ['email.from (EMAIL_FROM)', { from: 'Shop' }],
    ['email.smtp[0].url (SMTP_URL)', { smtp: [{ url: 'smtp://shop:hunter2/x@relay.invalid' }] }],
    ['email.smtp[0].url (SMTP_URL)', { smtp: [{ url: 'smtp://relay.invalid?debug=true' }] }],
    ['email.smtp[1].pass (SMTP_PASS_2)', { smtp: [remote, { ...remote, pass: '' }] }],
    ['email.smtp[0].secure (SMTP_SECURE)', { smtp: [{ ...remote, secure: 'false' }] }],
    ['email.dkim.privateKey (DKIM_PRIVATE_KEY)', dkim('hunter2')],
    ['email.dkim.privateKey (DKIM_PRIVATE_KEY)', dkim(ed25519)],
  ])('name %s, and no secret (%#)', (named, email) => {
    const construct = () => new EmailNotificationStrategy({ email });
    expect(construct).toThrow(named);
    expect(construct).not.toThrow('hunter2');
  });

  it('take the sender from a login that is an address', () => {
    const email = { smtp: [{ ...remote, user: 'shop@example.com' }] };
    expect(new EmailNotificationStrategy({ email }).preview(ada, 'Hi').content.from).toBe(
      'shop@example.com',
    );
  });

  it.each([
    [remote, true],
    [{ ...remote, host: '127.relay.invalid' }, true],
    [{ url: 'smtp://shop:hunter2@relay.invalid?ignoreTLS=true&requireTLS=false' }, true],
    [{ ...remote, allowInsecureAuth: true }, false],
    [{ ...remote, host: 'localhost' }, false],
    [{ url: 'smtp://shop:hunter2@[::1]:25' }, false],
    [{ host: 'relay.invalid' }, false],
  ])('%j require TLS: %s', (options, requireTLS) => {
    expect(resolveRelay(options, 0)).toMatchObject({ requireTLS, ignoreTLS: false });
  });
});

it('sends HTML that nests too deep to read without a text part, not with half of one', () => {
  const html = `Code ${'<b>'.repeat(2000)}123456`;
  const { content } = new EmailNotificationStrategy().preview(
    { email: 'ada@example.com' },
    { html },
  );
  expect(content).toMatchObject({ text: null, html });
});

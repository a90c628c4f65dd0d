import { generateKeyPairSync } from 'node:crypto';
import { simpleParser } from 'mailparser';
import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { run } from '../support/run.js';
import { until } from '../support/until.js';
import { startPostfix } from './postfix.js';

const PATIENCE = { timeoutMs: 240_000, intervalMs: 200 };

let postfix;
beforeAll(async () => (postfix = await startPostfix()));
afterAll(() => postfix?.close());

async function served(env = {}) {
  return launch({
    DATABASE_URL: (await emptyDatabase()).url,
    ADMIN_KEY: 'admin-key',
    EMAIL_FROM: 'Shop <shop@example.com>',
    SMTP_URL: postfix.url,
    SMTP_CA: postfix.ca,
    ...env,
  });
}

async function arrival(api, request) {
  const { deliveries } = await api.send(request);
  expect(deliveries).toMatchObject([{ status: 'sent' }]);
  return until(() =>
    postfix.mails('ada').find((raw) => raw.includes(deliveries[0].providerMessageId)),
  );
}

it("takes Postfix's word for whose fault a refusal is", async () => {
  const backup = await closing(startSmtpFake());
  const api = await served({ SMTP_URL_2: backup.url });
  const to = (address, extra) => email({ user: { email: address }, ...extra });
  const outcomes = async (request) => outcomesOf((await api.send(request)).deliveries[0]);

  // This Postfix insists on STARTTLS, and on a full name in EHLO.
  expect(String(await arrival(api, to('ada@example.com')))).toMatch(/using TLSv1.3/);
  expect(String(await arrival(api, to('josé@example.com')))).toMatch(/with UTF8SMTPS/);

  expect(await outcomes(to('nobody@example.com'))).toEqual(['smtp gone']);
  expect((await api.send(to('nobody@example.com'))).status).toBe('suppressed');

  const message = { text: 'Hi', email: { from: 'a@stranger.example' } };
  expect(await outcomes(to('ada@example.com', { message }))).toEqual(['smtp rejected']);

  expect(await outcomes(to('bo@example.org'))).toEqual(['smtp misconfigured', 'smtp_2 sent']);
  expect(postfix.log()).toContain('Relay access denied');
  expect((await api.get('/suppressions')).body.items).toMatchObject([
    { address: 'nobody@example.com' },
  ]);
});

it('signs each kind of mail so that dkimpy verifies it after Postfix', async () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'der' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const api = await served({
    DKIM_DOMAIN: 'example.com',
    DKIM_SELECTOR: 'mail',
    DKIM_PRIVATE_KEY: privateKey,
    PUBLIC_URL: 'https://notify.example.com',
  });
  const file = (filename, text, extra) => ({
    filename,
    content: Buffer.from(text).toString('base64'),
    ...extra,
  });
  const attaching = (attachment, body = { text: 'a\rb' }) => ({
    ...body,
    email: { attachments: [attachment] },
  });
  const kinds = {
    text: { message: 'Hi' },
    loneCr: { message: 'a\rb\r\r\nc\nd\r' },
    dotsAndSpaces: { message: '.\n..\n \t\nFrom here \n\n\n' },
    unicode: { message: { subject: 'Grüße 界 '.repeat(20), text: 'ü\r界'.repeat(99) } },
    html: { message: { html: '<p>One\rtwo</p>' } },
    long: { message: { text: `${'x'.repeat(40_000)}\r`, html: '<p>a</p>\r'.repeat(5000) } },
    attachment: { message: attaching(file('résumé.bin', 'a\rb')) },
    onlyAttachment: { message: attaching(file('a.txt', 'a\rb'), {}) },
    inlineImage: {
      message: attaching(file('a.png', 'a', { cid: 'a' }), { html: '<img src="cid:a">' }),
    },
    invitation: { message: attaching(file('invite.ics', 'BEGIN:VCALENDAR\nMETHOD:REQUEST\n')) },
    attachedMail: { message: attaching(file('a.eml', 'Subject: a\n\nü\rb\n.\n')) },
    list: {
      category: 'news',
      message: { text: 'Hi', email: { headers: { 'List-Id': 'Café <news.example.com>' } } },
    },
    utf8Address: { user: { name: 'José', email: 'josé@example.com' } },
  };
  const mails = {};
  for (const [kind, request] of Object.entries(kinds)) {
    mails[kind] = (await arrival(api, email(request))).toString('base64');
  }
  mails.tampered = btoa(atob(mails.text).replace('Subject: Hi', 'Subject: Ho'));

  const script = `
import base64, dkim, json, sys
record = b"v=DKIM1; p=${publicKey.toString('base64')}"
verify = lambda mail: dkim.verify(base64.b64decode(mail), dnsfunc=lambda *_, **__: record)
print(*[kind for kind, mail in json.load(sys.stdin).items() if not verify(mail)])`;
  const failed = await run(['/usr/bin/python3', '-c', script], { input: JSON.stringify(mails) });
  expect(failed).toEqual({ code: 0, stdout: 'tampered\n', stderr: '' });
}, 180_000);

it('delivers 1,000 mails once each when the first relay has spent its quota', async () => {
  const spent = await closing(startSmtpFake());
  const refusal = { code: 550, text: '5.4.5 Daily user sending limit exceeded.' };
  spent.behave = ({ stage }) => (stage === 'data' ? refusal : 'accept');
  const api = await served({ SMTP_URL: spent.url, SMTP_URL_2: postfix.url, SMTP_CA_2: postfix.ca });
  const addresses = Array.from({ length: 1000 }, (_, index) => `user${index}@example.com`);
  for (let start = 0; start < addresses.length; start += 100) {
    const notifications = addresses
      .slice(start, start + 100)
      .map((address) => email({ user: { email: address } }));
    await api.post('/notify/batch', { notifications });
  }

  const has = async (status) =>
    (await api.get(`/notifications?status=${status}&limit=1`)).body.items.length > 0;
  await until(
    async () => !(await has('queued')) && !(await has('sending')) && postfix.isIdle(),
    PATIENCE,
  );

  const arrived = await Promise.all(postfix.mails('users').map((raw) => simpleParser(raw)));
  expect(arrived.map(({ to }) => to.text).sort()).toEqual(addresses.sort());
  expect(await has('failed')).toBe(false);
  const { strategies } = (await api.get('/strategies')).body;
  expect(strategies.find(({ name }) => name === 'email').providers).toMatchObject([
    { state: 'open', lastError: { code: 'quota_exceeded' } },
    { state: 'closed', lastError: null },
  ]);
}, 300_000);

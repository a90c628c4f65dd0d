import { generateKeyPairSync } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { dkimVerify } from 'mailauth/lib/dkim/verify';
import { startSmtpFake } from '../../../../test/fakes/smtp.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { TestClock } from '../../../../test/support/test-clock.js';
import { until } from '../../../../test/support/until.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const auth = { user: 'shop', pass: 'p@ss/w0rd#%' };
const ada = { email: 'ada@example.com' };
const at = (stage, action) => (step) => (step.stage === stage ? action : 'accept');

describeProviderContract('smtp', async (options) => {
  const smtp = await startSmtpFake({ tls: 'starttls', auth });
  const strategy = new EmailNotificationStrategy({ ...options, email: { smtp: [smtp.options] } });
  const plain = btoa(`\0${auth.user}\0${auth.pass}`);
  const behaviours = {
    rejected: at('data', { code: 554, text: 'Spam: "Your code is 480913, tell nobody"' }),
    retryable: at('rcpt', { code: 451 }),
    misconfigured: at('auth', { code: 535, text: `No such login: ${plain} ${auth.pass}` }),
    hang: at('data', 'hang-after-keep'),
  };
  return {
    strategy,
    user: ada,
    received: () => smtp.mails.length,
    behave: (kind) => (kind === 'down' ? smtp.close() : (smtp.behave = behaviours[kind])),
    secrets: [auth.pass, plain, '480913'],
    close: () => Promise.all([strategy.onApplicationShutdown(), smtp.close()]),
  };
});

describe('SMTP', () => {
  const cleanups = [];
  beforeAll(() => Logger.overrideLogger(false));
  afterEach(() => Promise.all(cleanups.splice(0).map((cleanup) => cleanup())));

  async function start({ fake = {}, relay = (smtp) => smtp.options, email = {}, ...options } = {}) {
    const smtp = await startSmtpFake(fake);
    const strategy = new EmailNotificationStrategy({
      ...options,
      email: { from: 'shop@example.com', smtp: [relay(smtp)], ...email },
    });
    cleanups.push(() => strategy.onApplicationShutdown(), smtp.close);
    const send = (message = 'Hi', extra = {}) => strategy.send(ada, message, extra).catch((e) => e);
    return { smtp, strategy, send };
  }

  describe('rejections', () => {
    it('sends once and warns when a copy is refused', async () => {
      const behave = ({ address }) => (address === 'gone@example.com' ? { code: 550 } : 'accept');
      const { smtp, send } = await start({ fake: { behave } });
      const result = await send({
        text: 'Hi',
        email: { cc: ['gone@example.com', 'bo@example.com'] },
      });
      expect(result.warning.code).toBe('recipients_refused');
      expect(result.warning.message).toMatch(/gone@example\.com \(550/);
      expect(smtp.mails).toMatchObject([{ to: ['ada@example.com', 'bo@example.com'] }]);
    });

    it("does not take a copy's dead address for the main recipient's", async () => {
      const replies = {
        [ada.email]: { code: 552, text: '5.2.2 Mailbox full' },
        'gone@example.com': { code: 550, text: '5.1.1 User unknown' },
      };
      const { send } = await start({ fake: { behave: ({ address }) => replies[address] } });
      const error = await send({ text: 'Hi', email: { cc: 'gone@example.com' } });
      expect(error).toMatchObject({ kind: 'rejected', message: expect.stringContaining('full') });
    });

    it('keeps the whole mail for later when the quota runs out at a copy', async () => {
      const spent = { code: 550, text: '5.4.5 Daily user sending limit exceeded' };
      const behave = ({ address }) => (address === 'bo@example.com' ? spent : 'accept');
      const { smtp, send } = await start({ fake: { behave } });
      const error = await send({ text: 'Hi', email: { cc: 'bo@example.com' } });
      expect(error).toMatchObject({ kind: 'retryable', code: 'quota_exceeded' });
      expect(smtp.mails).toEqual([]);
    });

    it.each([
      [550, 'rejected'],
      [450, 'retryable'],
    ])('holds back the copies when `to` gets %i, so a retry doubles none', async (code, kind) => {
      const behave = ({ address }) => (address === ada.email ? { code } : 'accept');
      const { smtp, send } = await start({ fake: { behave } });
      const message = { text: 'Hi', email: { cc: 'bo@example.com' } };
      expect(await send(message)).toMatchObject({ kind, code: 'recipient_refused' });
      smtp.behave = () => 'accept';
      await send(message);
      expect(smtp.mails).toMatchObject([{ to: ['ada@example.com', 'bo@example.com'] }]);
    });

    it('leaves for later what does not fit the quota', async () => {
      const { smtp, send } = await start({ relay: ({ url }) => ({ url, maxConnections: 1 }) });
      smtp.behave = ({ stage }) =>
        stage === 'mail' && smtp.mails.length >= 3 ? { code: 452 } : 'accept';
      const outcomes = await Promise.all([1, 2, 3, 4, 5].map(() => send()));
      expect(outcomes.map(({ kind }) => kind ?? 'sent').join()).toBe(
        'sent,sent,sent,retryable,retryable',
      );
    });

    it('keeps the breaker closed through any number of bad recipients', async () => {
      const { strategy, send } = await start({ fake: { behave: at('rcpt', { code: 450 }) } });
      for (let sends = 0; sends < 8; sends++) await send();
      expect(strategy.providers()).toMatchObject([{ name: 'smtp', state: 'closed' }]);
    });

    it('hands over to the backup relay', async () => {
      const [down, backup] = await Promise.all([startSmtpFake(), startSmtpFake()]);
      await down.close();
      const strategy = new EmailNotificationStrategy({
        email: { smtp: [down.options, backup.options] },
      });
      cleanups.push(() => strategy.onApplicationShutdown(), backup.close);
      expect(await strategy.send(ada, 'Hi')).toMatchObject({ provider: 'smtp_2' });
      expect(backup.mails).toMatchObject([{ from: 'notify@localhost' }]);
      expect((await strategy.verify()).map(({ ok }) => ok)).toEqual([false, true]);
    });
  });

  describe('limits on connections', () => {
    const sendAll = async (send, count) =>
      (await Promise.all(Array.from({ length: count }, () => send()))).filter(({ kind }) => kind);

    it.each([
      ['mail', 421, 'too many messages in this connection'],
      ['mail', 554, 'That will do'],
      ['rcpt', 554, '5.7.0 Too many messages in one session'],
      ['data', 421, '4.4.2 Message submission rate for this client has exceeded the limit'],
      ['data', 554, 'Transaction failed'],
    ])('reconnects at a limit of five mails, reported at %s: %i %s', async (stage, code, text) => {
      const { smtp, strategy, send } = await start({
        relay: ({ url }) => ({ url, maxConnections: 2 }),
      });
      const carried = (id) => smtp.mails.filter(({ connection }) => connection === id).length;
      smtp.behave = (step) =>
        step.stage === stage && carried(step.connection) >= 5 ? { code, text } : 'accept';
      expect(await sendAll(send, 23)).toEqual([]);
      expect(smtp.mails).toHaveLength(23);
      expect(strategy.providers()).toEqual([{ name: 'smtp', state: 'closed' }]);
    });

    it.each([
      ['connect', 421, '4.7.0 Error: too many connections from 127.0.0.1'],
      ['data', 432, '4.3.2 Concurrent connections limit exceeded'],
    ])('shrinks the pool to a limit of two, reported at %s: %i %s', async (stage, code, text) => {
      const { smtp, send } = await start();
      const allowed = new Set();
      smtp.behave = (step) => {
        if (allowed.size < 2) allowed.add(step.connection);
        return step.stage === stage && !allowed.has(step.connection) ? { code, text } : 'accept';
      };
      expect(await sendAll(send, 20)).toEqual([]);
      expect(smtp.mails).toHaveLength(20);
    });
  });

  describe('addresses outside ASCII', () => {
    const jose = { email: 'josé@example.com' };

    it('go to the relay that has SMTPUTF8', async () => {
      const [plain, modern] = await Promise.all([startSmtpFake({ utf8: false }), startSmtpFake()]);
      const strategy = new EmailNotificationStrategy({
        email: { smtp: [plain.options, modern.options] },
      });
      cleanups.push(() => strategy.onApplicationShutdown(), plain.close, modern.close);
      expect(await strategy.send(jose, 'Hi')).toMatchObject({ provider: 'smtp_2' });
      expect(await strategy.send({ email: 'a@bücher.example' }, 'Hi')).toMatchObject({
        provider: 'smtp',
      });
      expect(modern.mails).toMatchObject([{ to: [jose.email] }]);
    });

    it.each(['from', 'cc', 'bcc', 'replyTo'])('fail by name in %s when none has', async (field) => {
      const { smtp, send } = await start({ fake: { utf8: false } });
      expect(await send({ text: 'Hi', email: { [field]: jose.email } })).toMatchObject({
        kind: 'rejected',
        message: expect.stringMatching(/SMTPUTF8.*josé/),
      });
      expect(smtp.mails).toEqual([]);
    });
  });

  describe('broken connections', () => {
    it('gives up on a pooled connection that went silent, and opens a new one', async () => {
      const clock = new TestClock();
      const { smtp, send } = await start({
        clock,
        relay: ({ url }) => ({ url, maxConnections: 1 }),
      });
      await send();
      let silent = false;
      smtp.behave = ({ connection }) => {
        if (connection !== smtp.mails[0].connection) return 'accept';
        silent = true;
        return 'hang';
      };
      const stuck = send();
      await until(() => silent);
      clock.advance(30_000);
      expect(await stuck).toMatchObject({ kind: 'retryable', code: 'timeout' });
      expect(await send()).toMatchObject({ provider: 'smtp' });
      expect(smtp.mails).toHaveLength(2);
    });

    it('is retryable when the connection drops before the body', async () => {
      const { send } = await start({ fake: { behave: at('rcpt', 'reset') } });
      expect(await send()).toMatchObject({ kind: 'retryable', code: 'connection_failed' });
    });

    it.each([undefined, 'starttls'])('never resends after the body (TLS: %s)', async (tls) => {
      const { smtp, send } = await start({ fake: { tls } });
      await send('First');
      smtp.behave = at('data', 'reset-after-keep');
      expect(await send('Second')).toMatchObject({ kind: 'uncertain' });
      smtp.behave = () => 'accept';
      await send('Third');
      expect(smtp.mails.map(({ raw }) => /Subject: (\w+)/.exec(raw)[1])).toEqual([
        'First',
        'Second',
        'Third',
      ]);
    });

    it('closes its connections at shutdown', async () => {
      const { smtp, strategy, send } = await start();
      await send();
      expect(smtp.openConnections()).toBe(1);
      await strategy.onApplicationShutdown();
      await until(() => smtp.openConnections() === 0);
    });
  });

  describe('TLS', () => {
    it.each(['starttls', 'implicit'])('logs in over %s', async (tls) => {
      const { smtp, send } = await start({ fake: { tls, auth } });
      await send();
      expect(smtp.mails).toMatchObject([{ secure: true, user: 'shop' }]);
    });

    it('names SMTP_SECURE when TLS is spoken to a STARTTLS port', async () => {
      const relay = (smtp) => ({ ...smtp.options, secure: true });
      const { send } = await start({ fake: { tls: 'starttls' }, relay });
      expect(await send()).toMatchObject({
        kind: 'misconfigured',
        message: expect.stringContaining('SMTP_SECURE=false'),
      });
    });

    it('names SMTP_SECURE when the port waits for TLS', async () => {
      const relay = ({ port }) => ({ host: '127.0.0.1', port, secure: false });
      const { strategy } = await start({ fake: { tls: 'implicit' }, relay, sendTimeoutMs: 1000 });
      expect(await strategy.verify()).toMatchObject([
        { ok: false, detail: expect.stringContaining('SMTP_SECURE=true') },
      ]);
    });

    it.each(['starttls', 'implicit'])(
      'keeps the password from an unknown certificate (%s)',
      async (tls) => {
        const { smtp, send } = await start({ fake: { tls, auth }, relay: ({ url }) => ({ url }) });
        expect(await send()).toMatchObject({
          kind: 'misconfigured',
          message: expect.stringContaining('SMTP_CA'),
        });
        expect(smtp.logins).toBe(0);
      },
    );

    it('keeps the password from a relay that lacks the required STARTTLS', async () => {
      const relay = ({ url }) => ({ url: `${url}?requireTLS=true` });
      const { smtp, send } = await start({ fake: { auth }, relay });
      expect(await send()).toMatchObject({ kind: 'misconfigured', code: 'tls_failed' });
      expect(smtp.logins).toBe(0);
    });
  });

  describe('DKIM', () => {
    const { publicKey, privateKey } = generateKeyPairSync('rsa', {
      modulusLength: 2048,
      publicKeyEncoding: { type: 'spki', format: 'der' },
      privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
    });
    const email = { dkim: { domainName: 'example.com', keySelector: 'mail', privateKey } };
    const records = {
      'mail._domainkey.example.com': [[`v=DKIM1; p=${publicKey.toString('base64')}`]],
    };
    const verify = async (raw) =>
      (await dkimVerify(raw, { resolver: async (name) => records[name] })).results[0];

    it('signs one unfolded unsubscribe link and the one-click header', async () => {
      const { smtp, send } = await start({ email });
      const unsubscribeUrl = 'https://notify.example.com/unsubscribe/'.padEnd(150, 'x');
      const headers = { 'list-unsubscribe': '<mailto:leave@example.com>' };
      await send({ html: '<p>Grüße</p>\n.\n', email: { headers } }, { unsubscribeUrl });

      const [{ raw }] = smtp.mails;
      expect(raw.match(/^List-Unsubscribe.*/gim)).toEqual([
        `List-Unsubscribe: <${unsubscribeUrl}>`,
        'List-Unsubscribe-Post: List-Unsubscribe=One-Click',
      ]);
      const { status, signingHeaders } = await verify(raw);
      expect(status.result).toBe('pass');
      expect(signingHeaders.keys.split(': ')).toEqual(
        expect.arrayContaining(['List-Unsubscribe', 'List-Unsubscribe-Post']),
      );
      expect((await verify(raw.replace('One-Click', 'Two-Click'))).status.result).toBe('fail');
    });

    it('still knows that no body left, though signing has read it', async () => {
      const { send } = await start({ email, fake: { behave: at('rcpt', 'reset') } });
      expect(await send()).toMatchObject({ kind: 'retryable' });
    });
  });
});

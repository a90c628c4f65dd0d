import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { Logger } from '@nestjs/common';
import { loopbackCertificate } from '../../../../test/fakes/certificate.js';
import { startTwilioFake } from '../../../../test/fakes/twilio.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { SmsNotificationStrategy } from '../sms.strategy.js';

const ada = { phone: '+12025550143' };
const publicUrl = 'https://notify.example.com/base';

describeProviderContract('twilio', async (options) => {
  const twilio = await startTwilioFake();
  const strategy = new SmsNotificationStrategy({ ...options, sms: { twilio: [twilio.options] } });
  const { accountSid, authToken } = twilio.options;
  const basic = btoa(`${accountSid}:${authToken}`);
  const behaviours = {
    rejected: ({ body }) => ({ status: 400, code: 21614, message: `Cannot send\n"${body}"` }),
    retryable: () => ({ status: 429, code: 20429 }),
    misconfigured: () => ({ status: 401, code: 20003, message: `Not ${authToken} or ${basic}` }),
    hang: () => 'hang-after-keep',
  };
  return {
    strategy,
    user: ada,
    received: () => twilio.messages.length,
    behave: (kind) => (kind === 'down' ? twilio.close() : (twilio.behave = behaviours[kind])),
    secrets: [authToken, basic, '480913'],
    close: () => Promise.all([strategy.onApplicationShutdown(), twilio.close()]),
  };
});

describe('Twilio', () => {
  let twilio, backup, strategy;

  function connect(account = {}, options = {}) {
    const sms = { twilio: [{ ...twilio.options, ...account }, backup.options] };
    return (strategy = new SmsNotificationStrategy({ sms, ...options }));
  }

  beforeEach(async () => {
    Logger.overrideLogger(false);
    [twilio, backup] = await Promise.all([startTwilioFake(), startTwilioFake()]);
  });
  afterEach(() => Promise.all([strategy.onApplicationShutdown(), twilio.close(), backup.close()]));

  describe('sending', () => {
    it('posts the text unchanged, over one kept connection', async () => {
      const Body = "D'Arcy & <Co> +1 = 100% 😀\n";
      const result = await connect().send({ phone: '+1 (202) 555-0143' }, Body);
      await strategy.send(ada, 'Again');
      const [{ form, sid }] = twilio.messages;
      expect(form).toEqual({ To: ada.phone, From: '+15005550006', Body });
      expect(result).toEqual({ provider: 'twilio', providerMessageId: sid, awaitsReceipt: false });
      expect(twilio.connections).toBe(1);
    });

    it('uses an API key and a Messaging Service, and asks for no receipt it cannot check', async () => {
      const messagingServiceSid = `MG${'0'.repeat(32)}`;
      connect(
        { ...twilio.apiKey, authToken: undefined, from: undefined, messagingServiceSid },
        { publicUrl },
      );
      await strategy.send(ada, 'Hi', { deliveryId: 'd-1' });
      const [{ form, username }] = twilio.messages;
      expect(form).toEqual({ To: ada.phone, MessagingServiceSid: messagingServiceSid, Body: 'Hi' });
      expect(username).toBe(twilio.apiKey.apiKey);
    });

    it.each([
      [90_500, '90'],
      [100, '1'],
      [86_400_000, '36000'],
    ])('passes a lifetime of %i ms as %s seconds', async (ms, seconds) => {
      const clock = { now: () => 0, after: () => () => {} };
      await connect({}, { clock }).send(ada, 'Hi', { expiresAt: new Date(ms) });
      expect(twilio.messages[0].form.ValidityPeriod).toBe(seconds);
    });

    it('has a socket for each of many sends at once', async () => {
      const waiting = [];
      twilio.behave = () =>
        new Promise((accept) => {
          if (waiting.push(accept) === 64) for (const each of waiting) each('accept');
        });
      connect();
      await Promise.all(Array.from({ length: 64 }, () => strategy.send(ada, 'Hi')));
      expect(twilio.messages).toHaveLength(64);
    });

    it('keeps to the base URL whatever TWILIO_REGION and TWILIO_EDGE say', async () => {
      const env = jest.replaceProperty(process, 'env', {
        ...process.env,
        TWILIO_REGION: 'ie1',
        TWILIO_EDGE: 'dublin',
      });
      await connect()
        .send(ada, 'Hi')
        .finally(() => env.restore());
      expect(twilio.messages).toHaveLength(1);
    });

    it('verifies each account without sending', async () => {
      expect(await connect({ authToken: 'wrong' }).verify()).toMatchObject([
        { provider: 'twilio', ok: false, detail: expect.stringContaining('TWILIO_AUTH_TOKEN') },
        { provider: 'twilio_2', ok: true },
      ]);
      expect(backup.messages).toEqual([]);
    });
  });

  describe('failures', () => {
    it.each([
      [{ status: 400, code: 21211 }, 'rejected', 0],
      [{ status: 400, code: 21408 }, 'rejected', 1],
      [{ status: 400, code: 29999 }, 'rejected', 1],
      [{ status: 400, code: 30450 }, 'rejected', 0],
      ...[20005, 21608, 21612, 21659, 21660, 21661, 21701, 21703, 21704].map((code) => [
        { status: 400, code },
        'misconfigured',
        1,
      ]),
      [{ status: 429, code: 63038 }, 'retryable', 1],
      [{ status: 400, code: 21212 }, 'misconfigured', 1],
      [{ status: 302 }, 'misconfigured', 1],
      [{ status: 400, code: 21611 }, 'retryable', 1],
      [{ status: 500, code: 20500 }, 'uncertain', 0],
      [{ status: 503 }, 'uncertain', 0],
      [{ status: 200 }, 'uncertain', 0],
      ['reset-after-keep', 'uncertain', 0],
    ])('%j is %s, and the backup gets %i', async (action, kind, atBackup) => {
      twilio.behave = () => action;
      const attempts = [];
      await Promise.allSettled([
        connect().send(ada, 'Hi', { onAttempt: (each) => attempts.push(each) }),
      ]);
      expect(attempts[0].outcome).toBe(kind);
      expect(backup.messages).toHaveLength(atBackup);
    });

    it('names a connection that broke after the request', async () => {
      twilio.behave = () => 'reset-after-keep';
      await expect(connect().send(ada, 'Hi')).rejects.toMatchObject({ code: 'connection_failed' });
    });

    it('reports an untrusted certificate as misconfigured, and fails over', async () => {
      const impostor = createSecureServer(loopbackCertificate()).listen(0, '127.0.0.1');
      await once(impostor, 'listening');
      const attempts = [];
      await connect({ baseUrl: `https://127.0.0.1:${impostor.address().port}` })
        .send(ada, 'Hi', { onAttempt: (each) => attempts.push(each) })
        .finally(() => impostor.close());
      expect(attempts).toMatchObject([
        { outcome: 'misconfigured', error: { code: 'tls_failed' } },
        { outcome: 'sent' },
      ]);
    });

    it('reports one STOP of three as gone, with no failover', async () => {
      const phones = ['+12025550141', '+12025550142', '+12025550143'];
      twilio.behave = ({ to }) => (to === phones[1] ? { status: 400, code: 21610 } : 'accept');
      connect();
      const outcomes = await Promise.all(
        phones.map((phone) => strategy.send({ phone }, 'Hi').catch((e) => e)),
      );
      expect(outcomes).toMatchObject([
        { provider: 'twilio' },
        { kind: 'gone', code: 'twilio_21610' },
        { provider: 'twilio' },
      ]);
      expect(backup.messages).toEqual([]);
    });

    it.each(['120', 'Thu, 01 Jan 1970 00:02:00 GMT'])('passes on Retry-After: %s', async (wait) => {
      twilio.behave = backup.behave = () => ({ status: 429, headers: { 'retry-after': wait } });
      const clock = { now: () => 0, after: () => () => {} };
      await expect(connect({}, { clock }).send(ada, 'Hi')).rejects.toMatchObject({
        kind: 'retryable',
        details: { retryAfterMs: 120_000 },
      });
    });
  });

  describe('receipts', () => {
    const statusPath = '/receipts/twilio/status?delivery=d-1';
    const signed = (path, form, by = twilio) => ({ path, ...by.signed(publicUrl + path, form) });
    const status = (MessageStatus, extra = {}) =>
      signed(statusPath, { MessageSid: 'SM1', MessageStatus, ...extra });
    beforeEach(() => void connect({}, { publicUrl: `${publicUrl}/` }));

    it('are asked for under the delivery id', async () => {
      expect(await strategy.send(ada, 'Hi', { deliveryId: 'd-1' })).toMatchObject({
        awaitsReceipt: true,
      });
      expect(twilio.messages[0].form.StatusCallback).toBe(
        `${publicUrl}${statusPath}#rc=3&rp=ct,rt,5xx`,
      );
    });

    it('are read as they come off the wire, behind a proxy', async () => {
      const read = [];
      const service = createServer(async (request, response) => {
        const form = Object.fromEntries(new URLSearchParams(await text(request)));
        const path = request.url.replace('/base', '');
        read.push(...(await strategy.readReceipts({ path, headers: request.headers, form })));
        response.writeHead(204, { connection: 'close' }).end();
      });
      await once(service.listen(0, '127.0.0.1'), 'listening');
      const via = `http://127.0.0.1:${service.address().port}`;

      await strategy.send(ada, 'Hi', { deliveryId: 'd-1' });
      await twilio.sendStatus(twilio.messages[0], 'delivered', {}, via);
      await twilio.sendInbound(`${publicUrl}/receipts/twilio/inbound`, ada.phone, 'STOP', via);
      service.close();
      expect(read).toMatchObject([{ deliveryId: 'd-1', status: 'delivered' }, { type: 'opt-out' }]);
    });

    it('name the delivery and the account that signed', async () => {
      const callback = signed(
        statusPath,
        { MessageSid: 'SM1', MessageStatus: 'delivered' },
        backup,
      );
      expect(await strategy.readReceipts(callback)).toEqual([
        {
          type: 'delivery',
          deliveryId: 'd-1',
          provider: 'twilio_2',
          providerMessageId: 'SM1',
          status: 'delivered',
        },
      ]);
    });

    it.each([
      ['21610', 'gone'],
      ['30004', 'rejected'],
      ['30003', 'retryable'],
      ['30005', 'rejected'],
      ['30034', 'misconfigured'],
      ['39999', 'rejected'],
    ])('map error %s to %s', async (ErrorCode, kind) => {
      expect(await strategy.readReceipts(status('undelivered', { ErrorCode }))).toMatchObject([
        { status: 'failed', failure: { kind, code: `twilio_${ErrorCode}` } },
      ]);
    });

    it.each([
      ['/receipts/twilio/inbound', { Body: ' stop\n' }, 'opt-out'],
      ['/receipts/twilio', { Body: 'START' }, 'opt-in'],
      ['/receipts/twilio', { Body: 'Yes' }, 'opt-in'],
      ['/receipts/twilio', { Body: 'Arrêt', OptOutType: 'STOP' }, 'opt-out'],
    ])('at %s read %j as %s', async (path, form, type) => {
      const callback = signed(path, { From: ada.phone, SmsStatus: 'received', ...form });
      expect(await strategy.readReceipts(callback)).toEqual([{ type, address: ada.phone }]);
    });

    it('give a START a single-use token, so that a repeat undoes no later STOP', async () => {
      const form = { From: ada.phone, Body: 'START', MessageSid: 'SM1' };
      const [receipt] = await strategy.readReceipts(signed('/receipts/twilio', form));
      expect(receipt.token).toBe('twilio:SM1');
    });

    it('are empty for a signed callback that means nothing', async () => {
      const chat = signed('/receipts/twilio/inbound', { From: ada.phone, Body: "Don't stop" });
      expect(await strategy.readReceipts(chat)).toEqual([]);
      expect(await strategy.readReceipts(status('queued'))).toEqual([]);
    });

    it('are not read unless the signature covers the URL and every field', async () => {
      const callback = status('sent');
      for (const change of [
        { headers: {} },
        { headers: { 'x-twilio-signature': 'short' } },
        { path: statusPath.replace('d-1', 'd-2') },
        { form: { ...callback.form, MessageStatus: 'delivered' } },
      ]) {
        expect(await strategy.readReceipts({ ...callback, ...change })).toBeUndefined();
      }
      expect(await strategy.readReceipts(callback)).toMatchObject([{ status: 'sent' }]);
    });
  });
});

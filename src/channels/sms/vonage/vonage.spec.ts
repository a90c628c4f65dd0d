import { Logger } from '@nestjs/common';
import { verifySignature } from '@vonage/jwt';
import { decodeJwt } from 'jose';
import { startTwilioFake } from '../../../../test/fakes/twilio.js';
import { startVonageFake, vonageError } from '../../../../test/fakes/vonage.js';
import { afterTest, closing } from '../../../../test/support/cleanup.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { run } from '../../../../test/support/run.js';
import { SmsNotificationStrategy } from '../sms.strategy.js';

const ada = { phone: '+12025550143' };
const publicUrl = 'https://notify.example.com';

/** In a process of its own, since Jest cannot load the SDK's HTTP client. */
async function sendWithSdk(...args) {
  const script = `const { Messages, SMS } = require('@vonage/messages');
    const [login, apiHost, fields] = JSON.parse(process.argv[1]);
    new Messages(login, { apiHost }).send(new SMS(fields));`;
  const command = [process.execPath, '-e', script, JSON.stringify(args)];
  expect(await run(command, { cwd: process.cwd() })).toMatchObject({ code: 0 });
}

describeProviderContract('vonage', async (options) => {
  const fake = await startVonageFake();
  const strategy = new SmsNotificationStrategy({ ...options, sms: { vonage: fake.options } });
  const replies = {
    rejected: vonageError(422, 1430, `Your code is 480913, tell nobody ${fake.secrets[1]}`),
    retryable: vonageError(429, 1000),
    misconfigured: vonageError(402, 'low-balance'),
  };
  return {
    strategy,
    user: ada,
    secrets: fake.secrets,
    received: () => fake.messages.length,
    behave: (kind) =>
      kind === 'down' ? fake.close() : (fake.behave = () => replies[kind] ?? kind),
    close: () => Promise.all([strategy.onApplicationShutdown(), fake.close()]),
  };
});

describe('Vonage', () => {
  let vonage;
  beforeEach(async () => {
    Logger.overrideLogger(false);
    vonage = await closing(startVonageFake());
  });

  function open(sms = {}) {
    const strategy = new SmsNotificationStrategy({
      publicUrl,
      sms: { vonage: vonage.options, ...sms },
    });
    afterTest(() => strategy.onApplicationShutdown());
    return strategy;
  }

  it.each(['account', 'application'])('sends as its SDK does, for an %s', async (login) => {
    const options = login === 'account' ? vonage.options : vonage.application();
    const strategy = open({ vonage: { ...options, signatureSecret: 'secret' } });
    const result = await strategy.send(ada, 'Grüße 👋', { deliveryId: 'd.1' });
    const fields = { to: '12025550143', from: '15005550006', text: 'Grüße 👋', clientRef: 'd.1' };
    const callback = { webhookUrl: `${publicUrl}/receipts/vonage`, webhookVersion: 'v1' };
    await sendWithSdk(options, vonage.url, { ...fields, ...callback });

    const [ours, theirs] = vonage.requests.map(({ method, url, json, headers }) => {
      const [scheme, token] = headers.authorization.split(' ');
      return {
        method,
        url,
        json,
        login: scheme === 'Basic' ? token : Object.keys(decodeJwt(token)).sort(),
      };
    });
    expect(ours).toEqual(theirs);
    expect(result).toMatchObject({
      providerMessageId: vonage.messages[0].message_uuid,
      awaitsReceipt: true,
    });
    expect(await strategy.verify()).toMatchObject([{ provider: 'vonage', ok: true }]);
    expect(vonage.messages).toHaveLength(2);
  });

  it('asks for no receipt that it could not check, and gives a lifetime in range', async () => {
    const strategy = open({ vonage: { ...vonage.options, signatureSecret: undefined } });
    const result = await strategy.send(ada, 'Hi', { deliveryId: 'd.1', expiresAt: new Date() });
    expect(result.awaitsReceipt).toBe(false);
    expect(vonage.messages[0]).toMatchObject({ ttl: 20 });
    expect(vonage.messages[0]).not.toHaveProperty('webhook_url');
  });

  it.each([
    [{ apiSecret: 'wrong' }, 'HTTP 401'],
    [{ applicationId: 'a', privateKey: 'not a key' }, 'VONAGE_PRIVATE_KEY'],
  ])('finds %j without sending', async (changes, problem) => {
    expect(await open({ vonage: { ...vonage.options, ...changes } }).verify()).toMatchObject([
      { ok: false, detail: expect.stringContaining(problem) },
    ]);
  });

  it('refuses at once a text that no provider of the failover chain takes', () => {
    expect(() => open().check(ada, 'a'.repeat(1001))).toThrow('at most 1000');
  });

  describe('before Twilio', () => {
    let twilio, chain;
    beforeEach(async () => {
      twilio = await closing(startTwilioFake());
      chain = open({ providers: ['vonage', 'twilio'], twilio: [twilio.options] });
    });

    it.each([
      [401, 'unauthorized'],
      [402, 'low-balance'],
      [429, 1000],
      [422, 1120],
      [422, 1420],
      [422, 9999],
    ])('fails over after %d %s', async (status, code) => {
      vonage.behave = () => vonageError(status, code);
      expect(await chain.send(ada, 'Hi')).toMatchObject({ provider: 'twilio' });
    });

    it('fails over with a text that is too long for it', async () => {
      expect(await chain.send(ada, 'a'.repeat(1001))).toMatchObject({ provider: 'twilio' });
      expect(vonage.requests).toEqual([]);
    });

    it.each([
      [422, 1240, 'gone'],
      [422, 1470, 'rejected'],
      [429, 1472, 'rejected'],
      [403, 1473, 'rejected'],
      [422, 1474, 'rejected'],
      [403, 1475, 'rejected'],
      [500, 1030, 'uncertain'],
    ])('stops at %d %d', async (status, code, kind) => {
      vonage.behave = () => vonageError(status, code);
      await expect(chain.send(ada, 'Hi')).rejects.toMatchObject({ kind, code: `vonage_${code}` });
      expect(twilio.messages).toEqual([]);
    });

    it.each([21610, 30450, 30453])("is not asked after Twilio's %d", async (code) => {
      twilio.behave = () => ({ status: 400, code });
      const reversed = open({ providers: ['twilio', 'vonage'], twilio: [twilio.options] });
      await expect(reversed.send(ada, 'Hi')).rejects.toMatchObject({ code: `twilio_${code}` });
      expect(vonage.requests).toEqual([]);
    });
  });

  describe('a callback', () => {
    const status = { message_uuid: 'm', client_ref: 'd.1', channel: 'sms', status: 'delivered' };
    const read = ({ headers, body }) =>
      open().readReceipts({ path: '/receipts/vonage', headers, body: Buffer.from(body), form: {} });
    const sdkAccepts = ({ headers }) =>
      verifySignature(
        headers.authorization.slice('Bearer '.length),
        vonage.options.signatureSecret,
      );

    it.each([
      [{}, true],
      [{ secret: 'another secret' }, false],
    ])("with %j is judged as Vonage's SDK judges it", async (claims, isValid) => {
      const callback = await vonage.signed(status, claims);
      expect([Boolean(await read(callback)), sdkAccepts(callback)]).toEqual([isValid, isValid]);
    });

    it('is refused when altered, stale, unsigned or signed another way', async () => {
      const good = await vonage.signed(status);
      const unsigned = good.headers.authorization.replace(
        / [^.]+(\.[^.]+\.).*/,
        ' eyJhbGciOiJub25lIn0$1',
      );
      for (const callback of [
        { ...good, body: good.body.replace('d.1', 'd.2') },
        { ...good, headers: {} },
        { ...good, headers: { authorization: unsigned } },
        await vonage.signed(status, { iat: Math.floor(Date.now() / 1000) - 3600 }),
        await vonage.signed(status, { payload_hash: undefined }),
        await vonage.signed(status, { alg: 'HS512' }),
      ]) {
        expect(await read(callback)).toBeUndefined();
      }
    });

    const inbound = (text, channel = 'sms') => ({ channel, from: '12025550143', text });
    it.each([
      [status, [{ deliveryId: 'd.1', providerMessageId: 'm', status: 'delivered' }]],
      [{ ...status, status: 'submitted' }, [{ status: 'sent' }]],
      [
        { ...status, status: 'rejected', error: vonageError(0, 1240).body },
        [{ failure: { kind: 'gone' } }],
      ],
      [
        { ...status, status: 'undeliverable', error: { title: 1190 } },
        [{ failure: { kind: 'rejected', code: 'vonage_1190' } }],
      ],
      [{ ...status, client_ref: undefined }, []],
      [inbound(' Stop. '), [{ type: 'opt-out', address: ada.phone }]],
      [inbound('start'), [{ type: 'opt-in', address: ada.phone }]],
      [inbound("Don't stop"), []],
      [inbound('STOP', 'whatsapp'), []],
      [null, []],
    ])('%j means %j', async (event, receipts) => {
      expect(await read(await vonage.signed(event))).toMatchObject(receipts);
    });
  });
});

import { createECDH } from 'node:crypto';
import { Logger } from '@nestjs/common';
import { decrypt, startWebPushFake } from '../../../../test/fakes/web-push.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { TestClock } from '../../../../test/support/test-clock.js';
import { PushNotificationStrategy } from '../push.strategy.js';
import { WebPushProvider } from './web-push.provider.js';

describeProviderContract('webpush', async (options) => {
  const fake = await startWebPushFake(options);
  const strategy = new PushNotificationStrategy({ ...options, push: { webPush: fake.options } });
  const device = fake.subscribe();
  const secrets = [fake.options.privateKey, new URL(device.endpoint).pathname, device.keys.auth];
  const replies = {
    rejected: { status: 400, body: device.endpoint },
    retryable: { status: 429 },
    misconfigured: { status: 403 },
    hang: 'hang',
  };
  let reply;
  fake.behaviour = ({ jwt }) => (secrets.push(jwt), reply);
  return {
    strategy,
    secrets,
    user: { devices: [device] },
    received: () => fake.messages.length,
    behave: (kind) => (kind === 'down' ? fake.close() : (reply = replies[kind])),
    close: () => Promise.all([strategy.onApplicationShutdown(), fake.close()]),
  };
});

it('the fake decrypts the example of RFC 8291', () => {
  const curve = createECDH('prime256v1');
  curve.setPrivateKey('q1dXpw3UpT5VOmu_cf_v6ih07Aems3njxI-JWgLcM94', 'base64url');
  const auth = Buffer.from('BTBZMqHH6r4Tts7J_aSIgg', 'base64url');
  const body = Buffer.from(
    'DGv6ra1nlYgDCS1FRnbzlwAAEABBBP4z9KsN6nGRTbVYI_c7VJSPQTBtkgcy27mlmlMoZIIgDll6e3vCYLocInmYWAmS6TlzAC8wEqKK6PBru3jl7A_yl95bQpu6cVPTpK4Mqgkf1CXztLVBSt2Ks3oZwbuwXPXLWyouBWLVWGNWQexSgSxsj_Qulcy4a-fN',
    'base64url',
  );
  expect(decrypt(body, { curve, auth })).toBe('When I grow up, I want to be a watermelon');
});

describe('Web Push', () => {
  let clock, fake, other, push, user, warn;
  const open = (changes) =>
    (push = new PushNotificationStrategy({
      clock,
      push: { webPush: { ...fake.options, allowedHosts: [fake.host, other.host], ...changes } },
    }));
  const send = () => push.send(user, 'Hello').catch((error) => error);

  beforeEach(async () => {
    Logger.overrideLogger({ log() {}, error() {}, warn: (warn = jest.fn()) });
    clock = new TestClock();
    fake = await startWebPushFake({ clock });
    other = await startWebPushFake({ clock, vapid: fake.options });
    user = { devices: [fake.subscribe()] };
    open({});
  });
  afterEach(() => Promise.all([push.onApplicationShutdown(), fake.close(), other.close()]));

  it('delivers the content encrypted, with its lifetime and urgency', async () => {
    const part = { title: 'Grüße 👋', url: 'https://example.com/42', collapseKey: 'order-42' };
    const options = { priority: 'low', expiresAt: new Date(clock.now() + 600_000) };
    await push.send(user, { text: 'Soon', data: { n: 2 }, push: part }, options);

    const [{ payload, headers }] = fake.messages;
    expect(payload).toEqual({ ...part, body: 'Soon', data: { n: 2 } });
    expect(headers).toMatchObject({ urgency: 'low', topic: 'order-42' });
    expect(headers.ttl).toMatch(/^(59\d|600)$/);
  });

  it('gives each collapse key its own valid topic', async () => {
    for (const collapseKey of ['order:1', 'order:1', 'order:2']) {
      await push.send(user, { text: 'Hello', push: { collapseKey } });
    }
    const [first, again, second] = fake.messages.map(({ headers }) => headers.topic);
    expect(again).toBe(first);
    expect(second).not.toBe(first);
  });

  it.each(['inbox', 'a', 'chat-messages', 'a+b/', 'a'.repeat(33)])(
    'sends the collapse key %s in its last second',
    async (collapseKey) => {
      const options = { expiresAt: new Date(clock.now() + 400) };
      await push.send(user, { text: 'Hello', push: { collapseKey } }, options);
      expect(fake.messages).toMatchObject([{ headers: { ttl: '1' }, payload: { collapseKey } }]);
    },
  );

  it('keeps one VAPID token per push service, and renews it before it expires', async () => {
    const devices = [fake.subscribe(), fake.subscribe(), other.subscribe()];
    for (const hours of [0, 2, 10]) {
      clock.advance(hours * 3_600_000);
      expect((await push.send({ devices }, 'Hello')).warning).toBeUndefined();
    }
    const tokens = ({ messages }) => new Set(messages.map(({ jwt }) => jwt));
    expect(tokens({ messages: fake.messages.slice(0, 4) }).size).toBe(1);
    expect([tokens(fake).size, tokens(other).size]).toEqual([2, 2]);
  });

  it.each([
    [404, 'gone'],
    [410, 'gone'],
    [413, 'rejected'],
    [401, 'misconfigured'],
    [503, 'retryable'],
    [500, 'uncertain'],
  ])('treats %i as %s', async (status, kind) => {
    fake.behaviour = () => ({ status });
    expect(await send()).toMatchObject({ kind, code: `webpush_${status}` });
  });

  it('reads a Retry-After that is a date', async () => {
    const date = new Date(clock.now() + 120_000).toUTCString();
    fake.behaviour = () => ({ status: 429, headers: { 'retry-after': date } });
    expect((await send()).details.retryAfterMs).toBeCloseTo(120_000, -4);
  });

  it.each([{ status: 403 }, { status: 503 }, 'reset'])(
    'keeps sending to other browsers while one service answers %j',
    async (reply) => {
      fake.behaviour = () => reply;
      for (let i = 0; i < 10; i++) await send();
      await push.send({ devices: [other.subscribe()] }, 'Hello');
      expect([fake.requests, other.messages.length]).toEqual([10, 1]);
    },
  );

  it.each([302, 307])('does not follow a %i, even to an allowed host', async (status) => {
    fake.behaviour = () => ({ status, headers: { location: other.subscribe().endpoint } });
    expect(await send()).toMatchObject({ kind: 'rejected' });
    expect(other.requests).toBe(0);
  });

  it('stops reading an answer that does not end', async () => {
    fake.behaviour = (_message, response) => {
      response.writeHead(201).write(Buffer.alloc(1024 * 1024));
      return 'hang';
    };
    expect(await send()).toEqual({ provider: 'webpush' });
  });

  it('checks the host again just before it connects', async () => {
    const provider = new WebPushProvider(fake.options, clock);
    const sent = provider.send({ device: other.subscribe(), content: { body: 'Hello' } }, {});
    await expect(sent).rejects.toMatchObject({ kind: 'rejected', code: 'endpoint_not_allowed' });
    expect(other.requests).toBe(0);
  });

  it.each([
    ['mailto:ops@corp.local', 1],
    ['mailto:ops@Corp.Internal.', 1],
    ['mailto:ops@intranet?subject=a.b', 1],
    ['https://192.168.1.4', 1],
    ['mailto:ops@local.example.com', 0],
  ])('warns of the subject %s %d times', (subject, times) => {
    open({ subject });
    expect(warn).toHaveBeenCalledTimes(times);
  });

  it.each(['mailto:ops@localhost', 'https://localhost:3000'])(
    'flags the subject %s, whose 403 keeps the subscription',
    async (subject) => {
      expect(warn).not.toHaveBeenCalled();
      open({ subject });
      const detail = expect.stringContaining('VAPID_SUBJECT');
      expect(warn.mock.calls[0][0]).toEqual(detail);
      expect(await push.verify()).toContainEqual({ provider: 'webpush', ok: false, detail });
      expect(await send()).toMatchObject({ kind: 'misconfigured', code: 'webpush_403' });
    },
  );
});

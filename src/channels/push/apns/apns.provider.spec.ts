import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { constants } from 'node:http2';
import { createServer } from 'node:net';
import { startApnsFake } from '../../../../test/fakes/apns.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { TestClock } from '../../../../test/support/test-clock.js';
import { until } from '../../../../test/support/until.js';
import { PushNotificationStrategy } from '../push.strategy.js';

const MINUTE = 60_000;

describeProviderContract('apns', async (options) => {
  const fake = await startApnsFake(options);
  const strategy = new PushNotificationStrategy({ ...options, push: { apns: fake.options } });
  const secrets = [fake.options.key.split('\n')[1]];
  const replies = {
    rejected: { status: 400, reason: 'BadDeviceToken' },
    retryable: { status: 503, reason: 'ServiceUnavailable' },
    misconfigured: { status: 403, reason: 'InvalidProviderToken' },
    hang: 'hang',
  };
  let reply;
  fake.behaviour = ({ jwt }) => (secrets.push(jwt), reply);
  return {
    strategy,
    secrets,
    user: { devices: [fake.device()] },
    received: () => fake.messages.length,
    behave: (kind) => (kind === 'down' ? fake.close() : (reply = replies[kind])),
    close: () => Promise.all([strategy.onApplicationShutdown(), fake.close()]),
  };
});

describe('APNs', () => {
  let clock, fake, push, user;
  const open = (apns) => (push = new PushNotificationStrategy({ clock, push: { apns } }));
  const send = (options?) => push.send(user, 'Hello', options).catch((error) => error);
  const onlyOnce = (behaviour) => {
    fake.behaviour = (...request) => {
      fake.behaviour = () => undefined;
      return behaviour(...request);
    };
  };

  beforeEach(async () => {
    clock = new TestClock();
    fake = await startApnsFake({ clock });
    user = { devices: [fake.device()] };
    open(fake.options);
  });
  afterEach(() => Promise.all([push.onApplicationShutdown(), fake.close()]));

  it('carries every field', async () => {
    const [url, image] = ['shop://orders/42', 'https://example.com/box.png'];
    const part = {
      title: 'Shipped',
      url,
      image,
      badge: 0,
      sound: 'chime',
      collapseKey: 'order:42',
    };
    const options = { deliveryId: randomUUID(), expiresAt: new Date(4_000_000_000_000) };
    const result = await push.send(user, { text: 'Soon', data: { n: 2 }, push: part }, options);

    const [{ headers, payload }] = fake.messages;
    const alert = { title: 'Shipped', body: 'Soon' };
    const aps = { alert, badge: 0, sound: 'chime', 'mutable-content': 1 };
    expect(result.providerMessageId).toBe(options.deliveryId);
    expect(payload).toEqual({ aps, n: 2, url, image });
    expect(headers).toMatchObject({
      'apns-priority': '10',
      'apns-expiration': '4000000000',
      'apns-collapse-id': 'order:42',
    });
  });

  it('sends a silent push in the background, even at high priority', async () => {
    await push.send(user, { data: { n: 2 }, push: { silent: true } }, { priority: 'high' });
    expect(fake.messages[0].headers['apns-push-type']).toBe('background');
    expect(fake.messages[0].payload).toEqual({ aps: { 'content-available': 1 }, n: 2 });
  });

  it('keeps its token at 5 minutes and has a new one at 61', async () => {
    for (const minutes of [0, 5, 56]) {
      clock.advance(minutes * MINUTE);
      await push.send(user, 'Hello');
    }
    const [first, second, third] = fake.messages.map(({ jwt }) => jwt);
    expect(second).toBe(first);
    expect(third).not.toBe(first);
    expect(fake.connections).toBe(1);
  });

  it('replaces a token that APNs calls expired, once', async () => {
    const expired = jest.fn(() => ({ status: 403, reason: 'ExpiredProviderToken' }));
    onlyOnce(expired);
    expect(await send()).toMatchObject({ provider: 'apns' });
    expect(fake.messages[0].jwt).not.toBe(expired.mock.calls[0][0].jwt);

    fake.behaviour = expired.mockClear();
    expect(await send()).toMatchObject({ kind: 'misconfigured' });
    expect(expired).toHaveBeenCalledTimes(2);
  });

  it.each([
    [410, 'Unregistered', 'gone', { goneAt: 1_700_000_000_000 }],
    [400, 'DeviceTokenNotForTopic', 'rejected', {}],
    [413, 'PayloadTooLarge', 'rejected', {}],
    [400, 'IdleTimeout', 'retryable', {}],
    [429, 'TooManyRequests', 'retryable', { recipientOnly: true }],
    [429, 'TooManyProviderTokenUpdates', 'retryable', { recipientOnly: false }],
    [503, 'Shutdown', 'retryable', { retryAfterMs: 15 * MINUTE }],
    [500, 'InternalServerError', 'uncertain', { retryAfterMs: 15 * MINUTE }],
  ])('treats %i %s as %s', async (status, reason, kind, details) => {
    fake.behaviour = () => ({ status, reason, timestamp: details.goneAt });
    expect(await send()).toMatchObject({ kind, details, message: expect.stringContaining(reason) });
  });

  it('records 500 outcomes over 100 streams', async () => {
    let release;
    const full = new Promise((resolve) => (release = resolve));
    fake.behaviour = () => full;
    const devices = Array.from({ length: 500 }, fake.device);
    const outcomes = [];
    const sent = push.send({ devices }, 'Hello', { onAttempt: (a) => outcomes.push(a.outcome) });
    await until(() => fake.peakStreams === 100);
    release();

    expect((await sent).warning).toBeUndefined();
    expect(outcomes).toEqual(Array(500).fill('sent'));
    expect(new Set(fake.messages.map(({ token }) => token)).size).toBe(500);
    expect(fake).toMatchObject({ connections: 1, peakStreams: 100 });
  });

  it.each([constants.NGHTTP2_NO_ERROR, constants.NGHTTP2_INTERNAL_ERROR])(
    'tells refused streams from interrupted ones after GOAWAY %i',
    async (code) => {
      const streams = [];
      fake.behaviour = (_message, stream) => (streams.push(stream), 'hang');
      const taken = send();
      await until(() => streams.length === 1);
      const refused = send();
      await until(() => streams.length === 2);
      const { session, id } = streams[0];
      session.goaway(code, id, Buffer.from('{"reason":"Shutdown"}'));
      expect(await refused).toMatchObject({ kind: 'retryable', code: 'stream_refused' });
      session.destroy();
      expect(await taken).toMatchObject({ kind: 'uncertain' });

      fake.behaviour = () => undefined;
      expect(await send()).toMatchObject({ provider: 'apns' });
      expect(fake.connections).toBe(2);
    },
  );

  it('takes Forbidden as a rejection of that push alone', async () => {
    fake.behaviour = () => ({ status: 403, reason: 'Forbidden' });
    for (let count = 0; count < 6; count++) {
      expect(await send()).toMatchObject({ kind: 'rejected', code: 'apns_forbidden' });
    }
  });

  it('hears the answer to a stream that a graceful GOAWAY lets finish', async () => {
    onlyOnce((_message, stream) => stream.session.goaway());
    expect([await send(), await send()]).toMatchObject([
      { provider: 'apns' },
      { provider: 'apns' },
    ]);
    expect(fake.connections).toBe(2);
  });

  it.each([
    ['retryable', 'refused', () => 'refuse'],
    ['uncertain', 'reset', (_, stream) => stream.close(constants.NGHTTP2_INTERNAL_ERROR)],
    ['uncertain', 'closed with no error', (_, stream) => stream.close()],
  ])('is %s when the stream is %s', async (kind, _how, behaviour) => {
    onlyOnce(behaviour);
    expect(await send()).toMatchObject({ kind });
    expect(await send()).toMatchObject({ provider: 'apns' });
  });

  it('moves waiting sends to a new connection when the old one drops', async () => {
    await fake.close();
    fake = await startApnsFake({ clock, maxStreams: 1 });
    open(fake.options);
    onlyOnce(() => 'reset');
    const outcomes = await Promise.all([send(), send(), send()]);

    expect(outcomes.map(({ kind }) => kind ?? 'sent')).toEqual(['uncertain', 'sent', 'sent']);
    expect(fake.messages.map(({ connection }) => connection)).toEqual([1, 2, 2]);
  });

  it('replaces a connection that has gone silent', async () => {
    fake.behaviour = ({ connection }) => (connection === 1 ? 'hang' : undefined);
    const silent = send();
    await until(() => fake.messages.length === 1);
    clock.advance(30_000);

    expect(await silent).toMatchObject({ kind: 'uncertain', code: 'timeout' });
    expect(await send()).toMatchObject({ provider: 'apns' });
    await until(() => fake.openConnections() === 1);
  });

  it('is retryable when the server accepts the socket and never speaks', async () => {
    const mute = createServer().listen(0, '127.0.0.1');
    await once(mute, 'listening');
    open({ ...fake.options, baseUrl: `http://127.0.0.1:${mute.address().port}` });
    const outcome = send();
    const [socket] = await once(mute, 'connection');
    clock.advance(10_000);

    expect(await outcome).toMatchObject({ kind: 'retryable', code: 'timeout' });
    await once(socket.resume(), 'close');
    mute.close();
  });

  it('closes its connection at shutdown', async () => {
    await push.send(user, 'Hello');
    expect(fake.openConnections()).toBe(1);
    await push.onApplicationShutdown();
    await until(() => fake.openConnections() === 0);
  });

  it('verifies the key without reaching a device', async () => {
    const verify = async () => (await push.verify()).find(({ provider }) => provider === 'apns');
    expect(await verify()).toMatchObject({ ok: true });
    open({ ...fake.options, keyId: 'OTHERKEY12' });
    expect(await verify()).toMatchObject({
      ok: false,
      detail: expect.stringMatching(/APNS_KEY_ID/),
    });
    expect(fake.messages).toEqual([]);
  });
});

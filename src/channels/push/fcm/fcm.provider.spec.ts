import { generateKeyPairSync } from 'node:crypto';
import { fcmError, googleError, startFcmFake } from '../../../../test/fakes/fcm.js';
import { loopbackCertificate } from '../../../../test/fakes/certificate.js';
import { describeProviderContract } from '../../../../test/support/provider-contract.js';
import { TestClock } from '../../../../test/support/test-clock.js';
import { until } from '../../../../test/support/until.js';
import { PushNotificationStrategy } from '../push.strategy.js';

describeProviderContract('fcm', async (options) => {
  const fake = await startFcmFake(options);
  const strategy = new PushNotificationStrategy({ ...options, push: { fcm: fake.options } });
  const replies = {
    rejected: fcmError(400, 'INVALID_ARGUMENT'),
    retryable: fcmError(503, 'UNAVAILABLE'),
    misconfigured: googleError(403, 'PERMISSION_DENIED'),
    hang: 'hang',
  };
  return {
    strategy,
    user: { devices: [fake.device()] },
    received: () => fake.messages.length,
    behave: (kind) => (kind === 'down' ? fake.close() : (fake.behaviour = () => replies[kind])),
    get secrets() {
      return [fake.options.credentials.private_key.split('\n')[1], ...fake.issuedTokens];
    },
    close: () => Promise.all([strategy.onApplicationShutdown(), fake.close()]),
  };
});

describe('FCM', () => {
  let clock, fake, push, user;
  const open = (fcm) => (push = new PushNotificationStrategy({ clock, push: { fcm } }));
  const failure = (options?) => push.send(user, 'Hello', options).catch((error) => error);

  beforeEach(async () => {
    clock = new TestClock();
    fake = await startFcmFake({ clock });
    user = { devices: [fake.device()] };
    open(fake.options);
  });
  afterEach(() => Promise.all([push.onApplicationShutdown(), fake.close()]));

  it('carries every field to each platform', async () => {
    const [url, image] = ['https://example.com/orders/42', 'https://example.com/box.png'];
    const part = { url, image, badge: 3, sound: 'chime', collapseKey: 'order-42' };
    const expiresAt = new Date(clock.now() + 600_000);
    const message = { subject: 'Shipped', text: 'On its way', push: part };
    const result = await push.send(user, message, { priority: 'high', expiresAt });

    expect(result.providerMessageId).toMatch(/^projects\/fake-project\/messages\//);
    expect(fake.messages).toEqual([
      {
        token: user.devices[0].token,
        notification: { title: 'Shipped', body: 'On its way', image },
        data: { url },
        android: {
          priority: 'HIGH',
          ttl: expect.stringMatching(/^(59\d|600)s$/),
          collapse_key: 'order-42',
          notification: { sound: 'chime', notification_count: 3, tag: 'order-42' },
        },
        apns: {
          headers: {
            'apns-push-type': 'alert',
            'apns-priority': '10',
            'apns-collapse-id': 'order-42',
            'apns-expiration': String(Math.floor(expiresAt.getTime() / 1000)),
          },
          payload: { aps: { badge: 3, sound: 'chime', 'mutable-content': 1 } },
        },
        webpush: {
          headers: {
            TTL: expect.stringMatching(/^(59\d|600)$/),
            Urgency: 'high',
            Topic: 'order-42',
          },
          fcm_options: { link: url },
        },
      },
    ]);
  });

  it('sends data as strings, and shows nothing when silent', async () => {
    const data = { orderId: 42, paid: true, cart: { n: 2 }, note: 'hi', absent: null };
    await push.send(user, { text: 'For email', data, push: { silent: true } });

    const [message] = fake.messages;
    expect(message.data).toEqual({ orderId: '42', paid: 'true', cart: '{"n":2}', note: 'hi' });
    expect(message.notification ?? message.android.notification).toBeUndefined();
    expect(message.apns.payload).toEqual({ aps: { 'content-available': 1 } });
  });

  it('caps a distant expiry at 28 days', async () => {
    await push.send(user, 'Hello', { priority: 'low', expiresAt: new Date(clock.now() + 1e10) });
    expect(fake.messages[0].android).toMatchObject({ ttl: '2419200s', priority: 'NORMAL' });
  });

  it('shares one token among concurrent sends, and renews it five minutes early', async () => {
    await Promise.all(Array.from({ length: 50 }, () => push.send(user, 'Hello')));
    clock.advance(54 * 60_000);
    await push.send(user, 'Hello');
    expect(fake.issuedTokens).toHaveLength(1);

    clock.advance(2 * 60_000);
    await push.send(user, 'Hello');
    expect(fake.issuedTokens).toHaveLength(2);
  });

  it('renews a revoked token once for all the sends that used it', async () => {
    await push.send(user, 'Hello');
    fake.revokeTokens();
    await Promise.all(Array.from({ length: 20 }, () => push.send(user, 'Hello')));
    expect(fake.issuedTokens).toHaveLength(2);
    expect(fake.messages).toHaveLength(21);
  });

  it('gives up when the renewed token is refused too', async () => {
    fake.behaviour = () => googleError(401, 'UNAUTHENTICATED');
    expect(await failure()).toMatchObject({ kind: 'misconfigured' });
    expect(fake.issuedTokens).toHaveLength(2);
  });

  it.each([
    ['gone', 'fcm_unregistered', fcmError(404, 'UNREGISTERED'), {}],
    ['misconfigured', 'fcm_not_found', googleError(404, 'NOT_FOUND'), {}],
    ['rejected', 'fcm_sender_id_mismatch', fcmError(403, 'SENDER_ID_MISMATCH'), {}],
    [
      'misconfigured',
      'fcm_third_party_auth_error',
      fcmError(401, 'THIRD_PARTY_AUTH_ERROR'),
      { recipientOnly: true },
    ],
    ['retryable', 'fcm_quota_exceeded', fcmError(429, 'QUOTA_EXCEEDED'), { retryAfterMs: 60_000 }],
    [
      'retryable',
      'fcm_unavailable',
      fcmError(503, 'UNAVAILABLE', { 'retry-after': '120' }),
      { retryAfterMs: 120_000 },
    ],
    ['uncertain', 'fcm_internal', fcmError(500, 'INTERNAL'), { retryAfterMs: 10_000 }],
    ['uncertain', 'fcm_502', { status: 502, body: '<html>' }, {}],
    ['uncertain', 'connection_lost', 'reset', {}],
  ])('is %s on %s', async (kind, code, reply, details) => {
    fake.behaviour = () => reply;
    expect(await failure()).toMatchObject({ kind, code, details });
    expect(fake.issuedTokens).toHaveLength(1);
  });

  it("keeps one device's spent quota from stopping the others", async () => {
    fake.behaviour = () => fcmError(429, 'QUOTA_EXCEEDED');
    for (let count = 0; count < 6; count++) await failure();
    fake.behaviour = () => undefined;
    expect(await push.send({ devices: [fake.device()] }, 'Hi')).toMatchObject({ provider: 'fcm' });
  });

  it("pauses for all when the quota is the project's", async () => {
    const reply = fcmError(429, 'QUOTA_EXCEEDED');
    reply.body.error.details.push({
      '@type': 'type.googleapis.com/google.rpc.QuotaFailure',
      violations: [{ subject: 'project:shop' }],
    });
    fake.behaviour = () => reply;
    for (let count = 0; count < 5; count++) await failure();
    expect(await failure()).toMatchObject({ code: 'providers_unavailable' });
  });

  it.each(['googleMapsUrl', 'google_id', 'gcmToken', 'fromCity'])(
    'sends the data key %s',
    async (key) => {
      await push.send(user, { text: 'Hello', data: { [key]: 'a' } });
      expect(fake.messages[0].data).toEqual({ [key]: 'a' });
    },
  );

  it.each([
    ['misconfigured', { status: 400, body: { error: 'invalid_grant' } }],
    ['retryable', { status: 500 }],
    ['retryable', 'reset'],
  ])('is %s, never uncertain, when the token service answers %j', async (kind, reply) => {
    fake.tokenBehaviour = () => reply;
    expect(await failure()).toMatchObject({ kind });
    fake.tokenBehaviour = () => undefined;
    expect(await push.send(user, 'Hello')).toMatchObject({ provider: 'fcm' });
  });

  it('lets one send abort while another waits for the same token', async () => {
    let release;
    fake.tokenBehaviour = () => new Promise((resolve) => (release = resolve));
    const caller = new AbortController();
    const [aborted, patient] = [failure({ signal: caller.signal }), push.send(user, 'Hello')];
    await until(() => release);
    caller.abort();
    expect(await aborted).toMatchObject({ kind: 'retryable', code: 'timeout' });

    release();
    await patient;
    expect(fake.messages).toHaveLength(1);
  });

  it('does not trust a certificate that nobody vouches for', async () => {
    const impostor = await startFcmFake({ tls: loopbackCertificate() });
    open({ ...fake.options, baseUrl: impostor.url });
    expect(await failure()).toMatchObject({ kind: 'misconfigured', code: 'tls_failed' });
    await impostor.close();
  });

  it('verifies the key and the project without sending', async () => {
    const verify = async (changes) => {
      await push.onApplicationShutdown();
      open({ ...fake.options, credentials: { ...fake.options.credentials, ...changes } });
      return (await push.verify()).find(({ provider }) => provider === 'fcm');
    };
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const private_key = privateKey.export({ type: 'pkcs8', format: 'pem' });

    expect(await verify({})).toMatchObject({ ok: true });
    expect(await verify({ project_id: 'other' })).toMatchObject({ ok: false });
    expect((await verify({ private_key })).detail).toMatch(/invalid_grant.*FCM_CREDENTIALS/);
    expect(fake.messages).toEqual([]);
  });
});

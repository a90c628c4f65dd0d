import { Logger } from '@nestjs/common';
import { startApnsFake } from '../../../test/fakes/apns.js';
import { fcmError, startFcmFake } from '../../../test/fakes/fcm.js';
import { startWebPushFake } from '../../../test/fakes/web-push.js';
import { InvalidInputError } from '../../notification/errors.js';
import { PushNotificationStrategy } from './push.strategy.js';

function refusal(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    return { code: error.code, paths: error.issues.map(({ path }) => path), text: error.message };
  }
}

describe('PushNotificationStrategy', () => {
  let fcm, apns, webPush, push, devices;

  beforeEach(async () => {
    Logger.overrideLogger(false);
    [fcm, apns, webPush] = await Promise.all([startFcmFake(), startApnsFake(), startWebPushFake()]);
    devices = { fcm: fcm.device(), apns: apns.device(), webpush: webPush.subscribe() };
    push = new PushNotificationStrategy({
      push: { fcm: fcm.options, apns: apns.options, webPush: webPush.options },
    });
  });
  afterEach(async () => {
    jest.restoreAllMocks();
    await push.onApplicationShutdown();
    await Promise.all([fcm.close(), apns.close(), webPush.close()]);
  });

  it.each([0, 3])('sends a badge of %d alone, and shows nothing', async (badge) => {
    await push.send({ devices: Object.values(devices) }, { push: { badge } });

    expect(apns.messages[0].payload).toEqual({ aps: { badge } });
    expect(fcm.messages[0].apns.payload).toEqual({ aps: { badge } });
    expect(fcm.messages[0]).not.toHaveProperty('notification');
    expect(fcm.messages[0].android).not.toHaveProperty('notification');
  });

  describe.each([{ badge: 0 }, { silent: true }])('the push %j, which shows nothing', (part) => {
    it('skips a browser, and says so', async () => {
      const { warning } = await push.send({ devices: Object.values(devices) }, { push: part });
      expect(warning.code).toBe('nothing_to_show');
      expect(webPush.messages).toEqual([]);
    });

    it('is refused for browsers alone', () => {
      const check = () => push.check({ devices: [devices.webpush] }, { push: part });
      expect(refusal(check)).toMatchObject({ code: 'nothing_to_show', paths: ['message'] });
    });
  });

  it('names the Android channel', async () => {
    await push.send({ devices: [devices.fcm] }, { text: 'Hi', push: { channelId: 'orders' } });
    expect(fcm.messages[0].android.notification).toEqual({ channel_id: 'orders' });
  });

  describe('recipients', () => {
    it('gives one per distinct device', () => {
      const fromXcode = { provider: 'apns', token: `<${devices.apns.token.toUpperCase()} >` };
      const user = {
        email: 'ada@example.com',
        devices: [...Object.values(devices), fromXcode],
        deviceToken: devices.fcm.token,
      };
      expect(push.recipients(user)).toEqual([
        { route: 'fcm', to: devices.fcm.token, user: { devices: [devices.fcm] } },
        { route: 'apns', to: devices.apns.token, user: { devices: [devices.apns] } },
        { route: 'webpush', to: devices.webpush.endpoint, user: { devices: [devices.webpush] } },
      ]);
    });

    it('lets a fallback take over when there is no device', () => {
      expect(refusal(() => push.recipients({ devices: [] })).code).toBe('no_address');
    });

    it('names every bad field, and connects to nothing', () => {
      const { webpush } = devices;
      const offCurve = Buffer.alloc(65, 4).toString('base64url');
      const user = {
        devices: [
          devices.fcm,
          { provider: 'apns', token: 'not/hex' },
          { ...webpush, endpoint: 'https://push.invalid/a' },
          { ...webpush, keys: { ...webpush.keys, p256dh: offCurve } },
          { ...webpush, keys: { ...webpush.keys, auth: 'c2hvcnQ' } },
          { provider: 'pigeon', token: 'a' },
        ],
        deviceToken: 'two tokens',
      };
      const paths = [
        'user.devices.1.token',
        'user.devices.2.endpoint',
        'user.devices.3.keys.p256dh',
        'user.devices.4.keys.auth',
        'user.devices.5.provider',
        'user.deviceToken',
      ];
      expect(refusal(() => push.recipients(user)).paths).toEqual(paths);
      expect(refusal(() => push.check(user, 'Hello')).paths).toEqual(paths);
      expect(webPush.requests).toBe(0);
    });

    it('normalizes a typed address to the same form', () => {
      expect(push.normalizeAddress('<740F4707 BEBCF74F>')).toBe('740f4707bebcf74f');
      expect(push.normalizeAddress(' id:APA91bXy ')).toBe('id:APA91bXy');
      expect(push.normalizeAddress(devices.webpush.endpoint)).toBe(devices.webpush.endpoint);
      expect(() => push.normalizeAddress(' ')).toThrow(InvalidInputError);
    });
  });

  describe('check', () => {
    const check = (route, message) =>
      refusal(() => push.check({ devices: [devices[route]] }, message));
    const link = { url: 'shop://a' };

    it.each([
      ['fcm', 'message', { text: ' ', data: { n: 1 } }],
      ['fcm', 'message.data.from', { data: { from: 'Mina' } }],
      ['fcm', 'message.data.google.sent', { data: { 'google.sent': 1 } }],
      ['fcm', 'message.data.url', { data: { url: 'other' }, push: link }],
      ['apns', 'message.data.aps', { data: { aps: {} } }],
      ['apns', 'message.push.title', { push: { silent: true, title: 'Hi' } }],
      ['apns', 'message.push.collapseKey', { push: { collapseKey: 'k'.repeat(65) } }],
      ['apns', 'message.push.collapseKey', { push: { collapseKey: 'a\r\nb' } }],
      ['webpush', 'message.push.url', { push: { url: 'javascript:void 0' } }],
      ['webpush', 'message.push.url', { push: { url: 'example.com/a' } }],
      ['webpush', 'message.push.image', { push: { image: 'box.png' } }],
    ])('for %s names %s', (route, path, message) => {
      expect(check(route, { text: 'Hello', ...message }).paths).toEqual([path]);
    });

    it("applies one provider's reserved keys to no other", () => {
      expect(check('apns', { text: 'Hello', data: { from: 'Mina' } })).toBeUndefined();
    });

    it.each([
      ['fcm', 4096 - 'body'.length],
      ['apns', 4096 - '{"aps":{"alert":{"body":""}}}'.length],
      ['webpush', 3993 - '{"body":""}'.length],
    ])('counts bytes, and lets %s have exactly its limit', async (route, room) => {
      expect(check(route, '界'.repeat(1500)).text).toMatch(/^message: Takes 45\d\d bytes/);
      expect(check(route, 'a'.repeat(room + 1)).paths).toEqual(['message']);
      const sent = await push.send({ devices: [devices[route]] }, 'a'.repeat(room));
      expect(sent.provider).toBe(route);
    });
  });

  it('previews the subject as the title and the plain text as the body', () => {
    const message = { subject: 'Shipped', html: '<p>Tom &amp; <b>Co</b></p>', data: { n: 1 } };
    expect(push.preview({ deviceToken: 'a' }, message)).toEqual({
      content: { title: 'Shipped', body: 'Tom & Co', data: { n: 1 } },
    });
  });

  describe('with several devices', () => {
    it('reaches each through its own provider', async () => {
      await push.send({ devices: Object.values(devices) }, 'Hello');
      expect(fcm.messages).toMatchObject([{ notification: { body: 'Hello' } }]);
      expect(apns.messages).toMatchObject([{ payload: { aps: { alert: { body: 'Hello' } } } }]);
      expect(webPush.messages).toMatchObject([{ payload: { body: 'Hello' } }]);
    });

    it('sends once to a good token and names the dead one beside it', async () => {
      const dead = fcm.device();
      fcm.behaviour = ({ token }) =>
        token === dead.token ? fcmError(404, 'UNREGISTERED') : undefined;
      const { warning } = await push.send({ devices: [devices.fcm, dead] }, 'Hello');

      expect(fcm.messages).toMatchObject([{ token: devices.fcm.token }]);
      expect(warning).toEqual({
        code: 'some_devices_failed',
        message: '1 of 2 devices failed: user.devices.1 (gone, fcm_unregistered)',
      });
    });

    it('throws the failure that matters most when none is reached', async () => {
      fcm.behaviour = () => fcmError(404, 'UNREGISTERED');
      apns.behaviour = () => 'reset';
      webPush.behaviour = () => ({ status: 429 });
      const sent = push.send({ devices: Object.values(devices) }, 'Hello');
      await expect(sent).rejects.toMatchObject({ kind: 'uncertain' });
    });
  });

  it("opens one route's breaker and leaves the others alone", async () => {
    apns.behaviour = () => ({ status: 503, reason: 'ServiceUnavailable' });
    for (let i = 0; i < 5; i++) await push.send({ devices: [devices.apns, devices.fcm] }, 'Hello');
    expect(push.providers()).toMatchObject([
      { name: 'fcm', route: 'fcm', state: 'closed' },
      { name: 'apns', route: 'apns', state: 'open' },
      { name: 'webpush', route: 'webpush', state: 'closed' },
    ]);
  });

  describe('when a provider is not configured', () => {
    it('catches its devices in the sandbox', async () => {
      const caught = [];
      const onSandboxMessage = (message) => void caught.push(message);
      push = new PushNotificationStrategy({ push: { fcm: fcm.options }, onSandboxMessage });
      await push.send({ devices: [devices.fcm, devices.apns] }, 'Hello');

      expect(fcm.messages).toHaveLength(1);
      expect(caught).toMatchObject([
        { method: 'push', to: devices.apns.token, content: { body: 'Hello' } },
      ]);
    });

    it('refuses them in production, naming the device and the settings', () => {
      jest.replaceProperty(process, 'env', { ...process.env, NODE_ENV: 'production' });
      push = new PushNotificationStrategy({ push: { fcm: fcm.options } });

      expect(refusal(() => push.recipients({ devices: [devices.fcm, devices.apns] }))).toEqual({
        code: 'channel_not_configured',
        paths: ['user.devices.1'],
        text: expect.stringContaining('APNS_KEY'),
      });
      expect(push.providers()).toMatchObject([{ name: 'fcm' }]);
    });

    it('works with no options at all', async () => {
      const sent = await new PushNotificationStrategy().send({ deviceToken: 'a' }, 'Hello');
      expect(sent.provider).toBe('sandbox');
    });
  });
});

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startApnsFake } from '../../../test/fakes/apns.js';
import { startFcmFake } from '../../../test/fakes/fcm.js';
import { newKeys, startWebPushFake } from '../../../test/fakes/web-push.js';
import { PushNotificationStrategy } from './push.strategy.js';

describe('push settings', () => {
  const folder = mkdtempSync(join(tmpdir(), 'push-settings-'));
  const fakes = {};
  const account = (changes) => ({ credentials: { ...fakes.fcm.options.credentials, ...changes } });
  const open = (provider, changes) =>
    new PushNotificationStrategy({
      push: { [provider]: { ...fakes[provider].options, ...changes } },
    });
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };

  beforeAll(async () => {
    fakes.fcm = await startFcmFake();
    fakes.apns = await startApnsFake();
    fakes.webPush = await startWebPushFake();
  });
  afterAll(async () => {
    rmSync(folder, { recursive: true });
    await Promise.all(Object.values(fakes).map((fake) => fake.close()));
  });

  it.each([
    ['fcm', 'as text', () => ({ credentials: fakes.fcm.env.FCM_CREDENTIALS })],
    ['fcm', 'in a file', () => ({ credentials: file('a.json', fakes.fcm.env.FCM_CREDENTIALS) })],
    ['apns', 'in a file', () => ({ key: file('a.p8', fakes.apns.options.key) })],
    ['apns', 'on one line', () => ({ key: fakes.apns.options.key.replaceAll('\n', '\\n') })],
  ])('takes the %s key %s', async (provider, _form, changes) => {
    const push = open(provider, changes());
    const sent = await push.send({ devices: [fakes[provider].device()] }, 'Hello');
    await push.onApplicationShutdown();
    expect(sent.provider).toBe(provider);
  });

  it.each([
    ['FCM_CREDENTIALS is not valid JSON', 'fcm', () => ({ credentials: '{"key": s3cret}' })],
    ['FCM_CREDENTIALS must be', 'fcm', () => ({ credentials: join(folder, 's3cret') })],
    ['lacks client_email', 'fcm', () => account({ client_email: undefined })],
    ['FCM_CREDENTIALS is not an unencrypted', 'fcm', () => account({ private_key: 's3cret' })],
    ['must be an RSA key', 'fcm', () => account({ private_key: fakes.apns.options.key })],
    ['FCM_BASE_URL', 'fcm', () => ({ baseUrl: 's3cret' })],
    ['APNS_KEY must be the text', 'apns', () => ({ key: join(folder, 's3cret') })],
    ['APNS_KEY must be a P-256', 'apns', () => ({ key: account().credentials.private_key })],
    ['APNS_TEAM_ID', 'apns', () => ({ teamId: undefined })],
    ['VAPID_PRIVATE_KEY must be', 'webPush', () => ({ privateKey: 's3cret' })],
    ['VAPID_PUBLIC_KEY is not', 'webPush', () => ({ publicKey: newKeys().publicKey })],
    ['VAPID_SUBJECT', 'webPush', () => ({ subject: 'ops@example.com' })],
    ['WEB_PUSH_ALLOWED_HOSTS', 'webPush', () => ({ allowedHosts: ['*'] })],
  ])('says "%s" and shows no secret', (expected, provider, changes) => {
    const start = () => open(provider, changes());
    expect(start).toThrow(expected);
    expect(start).not.toThrow(/s3cret|BEGIN/);
  });
});

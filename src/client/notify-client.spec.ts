import { Module } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Webhook } from 'standardwebhooks';
import { startSmtpFake } from '../../test/fakes/smtp.js';
import { ADA, email } from '../../test/support/api.js';
import { closing } from '../../test/support/cleanup.js';
import { httpStub } from '../../test/support/http-stub.js';
import { service } from '../../test/support/service.js';
import { until } from '../../test/support/until.js';
import {
  NotifyClient,
  NotifyClientModule,
  NotSentError,
  verifyWebhook,
  WebhookVerificationError,
} from './index.js';

async function connected(env = {}) {
  const api = await service({ API_KEYS: 'shop:shop-key', ADMIN_KEY: 'admin-key', ...env });
  return { api, client: new NotifyClient({ baseUrl: api.url, apiKey: 'shop-key' }) };
}

/** A client behind a proxy that passes every request on, and loses the first answer. */
async function losingFirstAnswer(api) {
  const proxy = await httpStub(async ({ method, url, headers, body }, index) => {
    const key = { 'idempotency-key': headers['idempotency-key'] };
    const answer = await api.call(method, url, body, key);
    return index ? { status: answer.status, body: JSON.stringify(answer.body) } : 'reset';
  });
  return { ...proxy, client: new NotifyClient({ baseUrl: proxy.url }) };
}

const tomorrow = () => new Date(Date.now() + 86_400_000);

it('sends, reads, previews, schedules and cancels', async () => {
  const { client } = await connected();
  const sent = await client.notify(email(), { waitSeconds: 30 });
  expect(await client.getNotification(sent.id)).toMatchObject({ status: 'sent', service: 'shop' });
  expect((await client.preview(email({ method: 'sms' }))).deliveries[0].segments).toBe(1);
  expect((await client.listStrategies()).default).toBe('email');

  const sendAt = tomorrow();
  const later = await client.notify(email({ sendAt }));
  expect(later).toMatchObject({ status: 'scheduled', sendAt: sendAt.toISOString() });
  expect((await client.cancel(later.id)).status).toBe('canceled');
});

it('names the field of a bad request', async () => {
  const { client } = await connected();
  await expect(client.notify(email({ user: { email: 'nobody' } }))).rejects.toMatchObject({
    name: 'NotifyApiError',
    status: 400,
    problem: { errors: [{ path: 'user.email' }] },
  });
});

it('throws the notification that was not sent, and retries it', async () => {
  const smtp = await closing(startSmtpFake());
  smtp.behave = ({ stage }) => (stage === 'rcpt' ? { code: 550 } : 'accept');
  const { api, client } = await connected(smtp.settings);

  const error = await client.notify(email(), { waitSeconds: 30 }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NotSentError);
  expect(error).toMatchObject({ status: 424, notification: { status: 'failed' } });

  smtp.behave = () => 'accept';
  const { id, deliveries } = error.notification;
  await client.retry(id, { deliveryId: deliveries[0].id });
  await api.reaches(id, 'sent');
  expect(smtp.mails).toHaveLength(1);
});

it('sends once when the answer is lost', async () => {
  const api = await service();
  const { client, requests } = await losingFirstAnswer(api);
  const { id } = await client.notify(email());
  expect(requests).toHaveLength(2);
  expect((await api.get('/notifications')).body.items).toMatchObject([{ id }]);
});

it('sends a batch once when the answer is lost, and tells the key of each item', async () => {
  const api = await service();
  const { client } = await losingFirstAnswer(api);
  const results = await client.notifyBatch([email(), { user: {} }, email({ idempotencyKey: 'k' })]);

  expect(results.map(({ status }) => status)).toEqual([202, 400, 202]);
  for (const { idempotencyKey, notification } of [results[0], results[2]]) {
    expect((await client.notify(email(), { idempotencyKey })).id).toBe(notification.id);
  }
  expect((await api.get('/notifications')).body.items).toHaveLength(2);
});

it('tries again for the items of a batch that found no room', async () => {
  const api = await service({ BACKLOG_LIMIT: '1' });
  const rounds = [];
  const client = new NotifyClient({
    baseUrl: api.url,
    async fetch(url, init) {
      const response = await fetch(url, init);
      const { results } = await response.clone().json();
      rounds.push(results.map(({ status }) => status));
      await api.post(`/notifications/${results[0].notification.id}/cancel`);
      return response;
    },
  });
  const items = [email({ sendAt: tomorrow() }), email({ method: 'sms' })];
  const results = await client.notifyBatch(items, { idempotencyKey: 'k' });

  expect(rounds).toEqual([[202, 503], [202]]);
  expect(results).toMatchObject([
    { idempotencyKey: 'k#0', notification: { deliveries: [{ method: 'email' }] } },
    { idempotencyKey: 'k#1', notification: { deliveries: [{ method: 'sms' }] } },
  ]);
  expect((await api.get('/notifications')).body.items).toHaveLength(2);
});

it('pages through every match', async () => {
  const { client } = await connected();
  const items = ['sms', 'sms', 'email', 'sms', 'sms', 'sms'].map((method) => email({ method }));
  const texts = (await client.notifyBatch(items)).toSpliced(2, 1);

  const found = [];
  const query = { to: ADA.phone, since: new Date(0), limit: 2 };
  for await (const { id } of client.notifications(query)) found.push(id);
  expect(found).toEqual(texts.map(({ notification }) => notification.id).reverse());
});

it('reads templates', async () => {
  const { api, client } = await connected();
  await api.put('/templates/hello', { text: 'One' });
  await api.put('/templates/hello', { text: 'Two' });
  expect((await client.listTemplates()).items).toMatchObject([{ name: 'hello', version: 2 }]);
  expect((await client.getTemplate('hello')).text).toBe('Two');
  expect((await client.getTemplate('hello', { version: 1 })).text).toBe('One');
});

it.each(['42', 'auth0|a/b?c#d %2F é'])('keeps the user %j and their devices', async (id) => {
  const { client } = await connected();
  const [phone, tablet] = ['a:b+1', 'c'].map((token) => ({ provider: 'fcm', token }));
  await client.putUser(id, ADA);
  await client.patchUser(id, { phone: null, locale: 'de' });
  await client.addDevice(id, phone);
  expect((await client.addDevice(id, tablet)).devices).toHaveLength(2);
  await client.removeDevice(id, phone.token);
  await client.removeDevice(id, tablet);

  const { devices = [], ...user } = await client.getUser(id);
  expect([user, devices]).toEqual([{ id, name: 'Ada', email: ADA.email, locale: 'de' }, []]);
  await client.deleteUser(id);
  await expect(client.getUser(id)).rejects.toMatchObject({ code: 'not_found' });
});

it("makes a link that opens a user's preference page", async () => {
  const { api, client } = await connected({ PUBLIC_URL: 'https://notify.example.com' });
  const id = 'auth0|a/b';
  await expect(client.createPreferencesLink(id)).rejects.toMatchObject({ status: 404 });
  await client.putUser(id, { email: ADA.email });

  const { origin, pathname, search } = new URL((await client.createPreferencesLink(id)).url);
  expect(origin).toBe('https://notify.example.com');
  expect((await api.as(undefined).get(pathname + search)).status).toBe(200);
});

it('is injected with options from another module', async () => {
  const api = await service();
  @Module({ providers: [{ provide: 'URL', useValue: api.url }], exports: ['URL'] })
  class UrlModule {}
  const options = { imports: [UrlModule], inject: ['URL'], useFactory: (baseUrl) => ({ baseUrl }) };
  const imports = [NotifyClientModule.forRootAsync(options)];
  const app = await closing(Test.createTestingModule({ imports }).compile());

  expect((await app.get(NotifyClient).notify(email(), { waitSeconds: 30 })).status).toBe('sent');
});

it("verifies the service's webhooks, and nothing else", async () => {
  const [secret, other] = ['one', 'two'].map((word) => `whsec_${btoa(word.repeat(8))}`);
  const { url, requests } = await httpStub();
  const { client } = await connected({ WEBHOOK_URL: url, WEBHOOK_SECRET: secret });
  const { id } = await client.notify(email({ metadata: { shop: 'Café' } }));
  const { body, headers } = await until(() => requests.find((r) => r.body.includes('y.sent')));

  const event = { type: 'delivery.sent', data: { notificationId: id, metadata: { shop: 'Café' } } };
  expect(verifyWebhook(body, headers, secret)).toMatchObject(event);
  expect(verifyWebhook(Buffer.from(body), new Headers(headers), secret)).toMatchObject(event);

  const then = new Date(Date.now() - 600_000);
  const replayed = {
    ...headers,
    'webhook-timestamp': String(Math.floor(then / 1000)),
    'webhook-signature': new Webhook(secret).sign(headers['webhook-id'], then, body),
  };
  for (const forged of [
    [`${body} `, headers, secret],
    [body, {}, secret],
    [body, headers, other],
    [body, replayed, secret],
  ]) {
    expect(() => verifyWebhook(...forged)).toThrow(WebhookVerificationError);
  }
  expect(() => verifyWebhook(JSON.parse(body), headers, secret)).toThrow('not parsed');
  expect(() => verifyWebhook(body, headers, undefined)).toThrow('WEBHOOK_SECRET');
});

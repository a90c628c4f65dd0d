import { simpleParser } from 'mailparser';
import { startApnsFake } from '../fakes/apns.js';
import { startFcmFake } from '../fakes/fcm.js';
import { startWebPushFake } from '../fakes/web-push.js';
import { ADA, email, sms, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { at, gate, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

describe('POST /notify', () => {
  it('answers 202 with the notification, and the sandbox shows it', async () => {
    const api = await service();
    const { status, headers, body } = await api.post(
      '/notify',
      email({ metadata: { order: '7' } }),
    );

    expect(status).toBe(202);
    expect(headers.get('location')).toBe(`/notifications/${body.id}`);
    expect(await api.ended(body.id)).toMatchObject({
      status: 'sent',
      metadata: { order: '7' },
      message: { text: 'Your order has shipped' },
      deliveries: [
        {
          method: 'email',
          to: ADA.email,
          provider: 'sandbox',
          error: null,
          attempts: [{ outcome: 'sent' }],
        },
      ],
    });
    expect(await api.caught()).toMatchObject([
      { notificationId: body.id, to: ADA.email, content: { text: 'Your order has shipped' } },
    ]);
    expect(api.log.some(({ context }) => context === 'Sandbox')).toBe(true);
  });

  it('sends on each method, with one delivery per device', async () => {
    const [fcm, apns, webPush] = await Promise.all(
      [startFcmFake(), startApnsFake(), startWebPushFake()].map(closing),
    );
    const { api, smtp, twilio } = await serviceWithProviders({
      ...fcm.env,
      ...apns.env,
      ...webPush.env,
    });
    const { provider: _provider, ...subscription } = webPush.subscribe();
    const devices = [fcm.device(), apns.device(), { ...subscription, expirationTime: null }];

    const sent = await api.send({
      method: [' Email', 'SMS', 'push', 'email'],
      user: { ...ADA, phone: '+1 (202) 555-0143', devices },
      message: { subject: 'Shipped', text: 'On its way', sms: { text: 'Short' } },
    });

    expect(sent.status).toBe('sent');
    expect(sent.deliveries.map(({ provider }) => provider)).toEqual([
      'smtp',
      'twilio',
      'fcm',
      'apns',
      'webpush',
    ]);
    expect((await simpleParser(smtp.mails[0].raw)).subject).toBe('Shipped');
    expect(twilio.messages).toMatchObject([{ to: '+12025550143', body: 'Short' }]);
    expect([fcm, apns, webPush].map(({ messages }) => messages.length)).toEqual([1, 1, 1]);
  });

  it('records an outcome for each of 500 devices', async () => {
    const apns = await closing(startApnsFake({ maxStreams: 100 }));
    const api = await service({ ...apns.env, SEND_TIMEOUT_MS: '30000' });
    const devices = Array.from({ length: 500 }, () => apns.device());

    const { id } = await api.accept({ method: 'push', user: { devices }, message: 'Hello' });
    await until(() => apns.messages.length === 500, { timeoutMs: 50_000 });

    const { deliveries } = await api.ended(id);
    expect(deliveries.filter(({ status }) => status === 'sent')).toHaveLength(500);
    expect(new Set(apns.messages.map(({ token }) => token)).size).toBe(500);
  });

  it('never crosses channels under 1,000 concurrent requests', async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ SEND_TIMEOUT_MS: '60000' });
    const numbers = [...Array(1000).keys()];

    await Promise.all(
      numbers.map((n) => api.accept((n % 2 ? sms : email)({ message: `number ${n}.` }))),
    );
    await until(() => smtp.mails.length + twilio.messages.length === 1000, { timeoutMs: 100_000 });

    const numbersIn = (texts) =>
      texts.map((text) => Number(/number (\d+)/.exec(text)[1])).sort((a, b) => a - b);
    expect(numbersIn(smtp.mails.map(({ raw }) => raw))).toEqual(numbers.filter((n) => n % 2 === 0));
    expect(numbersIn(twilio.messages.map(({ body }) => body))).toEqual(
      numbers.filter((n) => n % 2),
    );
  }, 180_000);

  it('delivers a 5 MB attachment byte for byte, and does not show its bytes', async () => {
    const { api, smtp } = await serviceWithProviders({ SEND_TIMEOUT_MS: '60000' });
    const file = Buffer.alloc(5_000_000, 'abc\0\xff\r\n.', 'latin1');
    const attachments = [{ filename: 'a.bin', content: file.toString('base64') }];

    const sent = await api.send(email({ message: { text: 'Attached', email: { attachments } } }));

    expect(sent.message.email.attachments).toEqual([{ filename: 'a.bin' }]);
    expect((await simpleParser(smtp.mails[0].raw)).attachments[0].content.equals(file)).toBe(true);
  });

  it('takes null as absent, and words in any letter case', async () => {
    const api = await service();
    const sent = await api.send({
      method: null,
      user: { email: ' ada@example.com ', phone: '', name: null },
      message: { text: 'Hi', html: null, email: null },
      priority: ' HIGH',
      sendAt: null,
      metadata: { kept: 'yes', dropped: null },
    });
    expect(sent).toMatchObject({ status: 'sent', priority: 'high' });
    expect(sent.metadata).toEqual({ kept: 'yes' });
  });

  it('names the field in whatever it refuses, and stores nothing', async () => {
    const api = await service();
    const push = (extra) => ({ method: 'push', user: { deviceToken: 'token' }, ...extra });
    const refusals = [
      [email({ method: 'fax' }), 'method', /email, sms, push/],
      [email({ fallback: ['sms', 'fax'] }), 'fallback.1', /Unknown method/],
      [email({ method: [] }), 'method', /empty/],
      [email({ user: {} }), 'user.email', /./],
      [email({ user: undefined }), 'user', /Required/],
      [email({ method: ['email', 'sms'], user: { email: ADA.email } }), 'user.phone', /./],
      [email({ user: { email: 'a@example.com, b@example.com' } }), 'user.email', /./],
      [email({ user: { ...ADA, mail: 'x' } }), 'user.mail', /Unknown field/],
      [email({ user: { ...ADA, timeZone: 'Mars/Olympus' } }), 'user.timeZone', /IANA/],
      [email({ colour: 'red' }), 'colour', /Unknown field/],
      [email({ message: undefined }), 'message', /message or a template/],
      [email({ message: 7 }), 'message', /string or an object/],
      [email({ message: { html: { path: '/etc/hostname' } } }), 'message.html', /string/],
      [
        email({
          message: { text: 'a', email: { attachments: [{ filename: 'a', content: '!' }] } },
        }),
        'message.email.attachments.0.content',
        /base64/i,
      ],
      [email({ sendAt: '2030-01-01T09:00:00' }), 'sendAt', /offset/],
      [email({ sendAt: '2999-01-01T09:00:00Z' }), 'sendAt', /366 days/],
      [email({ expiresAt: '2020-01-01T09:00:00Z' }), 'expiresAt', /passed/],
      [email({ fallbackAfterSeconds: 5 }), 'fallbackAfterSeconds', /fallback/],
      [email({ variables: {} }), 'variables', /template/],
      [sms({ message: 'a'.repeat(1601) }), /^message/, /1,?600/],
      [sms({ user: { phone: 12025550143 } }), 'user.phone', /string/],
      [sms({ user: { phone: '020 7946 0958' } }), 'user.phone', /SMS_DEFAULT_COUNTRY/],
      [push({ message: '界'.repeat(1500) }), /^message/, /bytes/],
      [push({ message: { text: 'a', data: { from: 'Mina' } } }), 'message.data.from', /reserve/i],
      [
        push({ message: 'a', user: { devices: [{ provider: 'apns' }] } }),
        'user.devices.0.token',
        /Required/,
      ],
    ];

    for (const [request, path, message] of refusals) {
      const { status, headers, body } = await api.post('/notify', request);
      expect({ status, errors: body.errors }).toEqual({
        status: 400,
        errors: [
          {
            path: expect.stringMatching(path instanceof RegExp ? path : `^${path}$`),
            message: expect.stringMatching(message),
          },
        ],
      });
      expect(headers.get('content-type')).toContain('application/problem+json');
    }
    expect((await api.get('/notifications')).body.items).toEqual([]);
  });

  it('says what to change about a body it cannot read', async () => {
    const api = await service();
    const asForm = { 'content-type': 'application/x-www-form-urlencoded' };

    expect((await api.post('/notify', '{"method":')).body).toMatchObject({
      status: 400,
      code: 'malformed_json',
    });
    expect((await api.post('/notify', email(), asForm)).body).toMatchObject({
      status: 415,
      detail: expect.stringContaining('Content-Type: application/json'),
    });
    expect((await api.post('/notify')).body.errors).toMatchObject([{ path: 'body' }]);
    expect((await api.get('/notify')).body).toMatchObject({ status: 404, code: 'not_found' });
  });

  it('refuses a channel with no provider in production, unless SANDBOX is on', async () => {
    const api = await service({ NODE_ENV: 'production', ADMIN_KEY: 'admin' });
    expect((await api.post('/notify', email())).body).toMatchObject({
      status: 400,
      code: 'channel_not_configured',
    });
    expect((await api.get('/strategies')).body.strategies[0]).toMatchObject({ configured: false });

    const caught = await serviceWithProviders({
      NODE_ENV: 'production',
      ADMIN_KEY: 'admin',
      SANDBOX: 'true',
    });
    expect((await caught.api.send(email())).deliveries[0].provider).toBe('sandbox');
    expect(caught.smtp.mails).toEqual([]);
  });
});

describe('Prefer: wait', () => {
  it('answers 200 once sent or partly sent, and 424 when nothing was', async () => {
    const { api, smtp } = await serviceWithProviders();
    const wait = { prefer: 'respond-async, wait=30' };
    expect(await api.post('/notify', email(), wait)).toMatchObject({
      status: 200,
      body: { status: 'sent' },
    });

    smtp.behave = at('rcpt', { code: 550, text: '5.2.2 Mailbox full' });
    const partial = await api.post('/notify', email({ method: ['email', 'sms'] }), wait);
    expect(partial).toMatchObject({ status: 200, body: { status: 'partial' } });
    expect(statusesOf(partial.body)).toEqual(['email failed', 'sms sent']);

    expect((await api.post('/notify', email(), wait)).body).toMatchObject({
      status: 424,
      code: 'not_sent',
      detail: expect.stringContaining('Mailbox full'),
      notification: { status: 'failed' },
    });
  });

  it('answers 202 after 30 seconds at most, and at once when the service stops', async () => {
    const api = await service();
    const later = email({ sendAt: new Date(Date.now() + 3_600_000).toISOString() });
    const stored = (count) =>
      until(async () => (await api.get('/notifications')).body.items.length === count);

    const first = api.post('/notify', later, { prefer: 'wait=600' });
    await stored(1);
    await api.skip(30_000);
    expect(await first).toMatchObject({ status: 202, body: { status: 'scheduled' } });
    expect((await first).headers.get('preference-applied')).toBe('wait=30');

    const second = api.post('/notify', later, { prefer: 'wait=30' });
    await stored(2);
    await api.close();
    expect((await second).status).toBe(202);
  });
});

describe('the default strategy', () => {
  it('can be switched, and stays so after a restart', async () => {
    let api = await service({ DEFAULT_METHOD: 'sms' });
    const methodUsed = async () =>
      (await api.accept(email({ method: undefined }))).deliveries[0].method;
    expect(await methodUsed()).toBe('sms');

    expect((await api.put('/strategies/default', { method: 'fax' })).body.code).toBe(
      'unknown_method',
    );
    expect((await api.put('/strategies/default', { method: 'EMAIL' })).body.default).toBe('email');
    api = await api.restart();
    expect(await methodUsed()).toBe('email');
  });
});

describe('POST /notify/batch', () => {
  it('gives each item its own result, in order', async () => {
    const api = await service();
    const keyed = email({ idempotencyKey: 'once' });
    const notifications = [
      keyed,
      email({ user: {} }),
      'nonsense',
      sms(),
      keyed,
      { ...keyed, message: 'Other' },
    ];

    const { status, body } = await api.post('/notify/batch', { notifications });

    expect(status).toBe(200);
    expect(body.results.map((result) => result.status)).toEqual([202, 400, 400, 202, 202, 422]);
    expect(body.results[1].problem.errors[0].path).toBe('user.email');
    expect(body.results[4].notification.id).toBe(body.results[0].notification.id);
    expect((await api.get('/notifications')).body.items).toHaveLength(2);
  });

  it('takes 1,000 and no more, and one key can cover them all', async () => {
    const api = await service();
    const later = email({ sendAt: new Date(Date.now() + 3_600_000).toISOString() });
    const post = (count) =>
      api.post(
        '/notify/batch',
        { notifications: Array(count).fill(later) },
        { 'idempotency-key': 'all' },
      );
    const ids = async () =>
      (await post(1000)).body.results.map(({ notification }) => notification.id);

    const first = await ids();
    expect(new Set(first).size).toBe(1000);
    expect(await ids()).toEqual(first);
    expect((await post(1001)).body.errors).toMatchObject([{ path: 'notifications' }]);
  });
});

describe('POST /notify/preview', () => {
  it('shows each delivery, and stores and sends nothing', async () => {
    const api = await service();
    await api.post('/suppressions', { method: 'email', address: ADA.email });
    const text = `${'a'.repeat(159)}€`;

    const { status, body } = await api.post(
      '/notify/preview',
      email({ method: ['email', 'sms'], message: text }),
    );

    expect(status).toBe(200);
    expect(body.deliveries).toMatchObject([
      {
        method: 'email',
        to: ADA.email,
        content: { text },
        suppressed: { code: 'suppressed_by_operator' },
      },
      {
        method: 'sms',
        content: { text },
        segments: 2,
        encoding: 'GSM-7',
        sendAt: expect.any(String),
        suppressed: null,
      },
    ]);
    expect((await api.get('/notifications')).body.items).toEqual([]);
    expect(await api.caught()).toEqual([]);
  });
});

describe('limits on load', () => {
  it('answers 503 when the backlog is full, except to urgent messages and repeats', async () => {
    const { api, twilio } = await serviceWithProviders({ BACKLOG_LIMIT: '3' });
    const held = gate();
    twilio.behave = held.hold;
    const accepted = [
      await api.accept(sms(), { 'idempotency-key': 'a' }),
      await api.accept(sms()),
      await api.accept(sms()),
    ];

    const refused = await api.post('/notify', sms());
    expect(refused.body).toMatchObject({ status: 503, code: 'backlog_full' });
    expect(refused.headers.get('retry-after')).toBe('5');
    expect((await api.accept(sms(), { 'idempotency-key': 'a' })).id).toBe(accepted[0].id);
    accepted.push(await api.accept(sms({ priority: 'high' })));

    held.open();
    for (const { id } of accepted) await api.ended(id);
    expect((await api.post('/notify', sms())).status).toBe(202);
  });

  it('lets a repeated batch finish, a little at a time, as room comes free', async () => {
    const api = await service({ BACKLOG_LIMIT: '2' });
    const later = sms({ sendAt: new Date(Date.now() + 3_600_000).toISOString() });
    const post = async () =>
      (
        await api.post(
          '/notify/batch',
          { notifications: Array(4).fill(later) },
          { 'idempotency-key': 'a' },
        )
      ).body.results;

    const first = await post();
    expect(first.map(({ status }) => status)).toEqual([202, 202, 503, 503]);
    await api.post(`/notifications/${first[0].notification.id}/cancel`);
    expect((await post()).map(({ status }) => status)).toEqual([202, 202, 202, 503]);
  });

  it('answers 429 to a key that is over its rate, and only to that key', async () => {
    const api = await service({ RATE_LIMIT: '2', API_KEYS: 'shop:one,billing:two' });
    let now = Date.now();
    api.clock.now = () => now;
    const status = async (key) => (await api.as(key).get('/strategies')).status;

    expect([
      await status('one'),
      await status('one'),
      await status('one'),
      await status('two'),
    ]).toEqual([200, 200, 429, 200]);
    expect((await api.as('one').get('/strategies')).headers.get('retry-after')).toBe('1');
    now += 1000;
    expect(await status('one')).toBe(200);
  });
});

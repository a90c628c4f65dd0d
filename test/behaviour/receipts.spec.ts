import { startApnsFake } from '../fakes/apns.js';
import { fcmError, startFcmFake } from '../fakes/fcm.js';
import { ADA, email, outcomesOf, sms, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { inTurn, PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const INBOUND = `${PUBLIC_URL}/receipts/twilio/inbound`;

describe('Twilio receipts', () => {
  it.each([
    [['sent', 'delivered'], 'delivered'],
    [['delivered', 'sent'], 'delivered'],
    [['delivered', 'undelivered'], 'delivered'],
    [['undelivered', 'sent'], 'failed'],
    [['queued', 'sending'], 'sent'],
  ])('only move forward: %j gives %s', async (receipts, status) => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const { id } = await api.send(sms());
    for (const receipt of receipts) {
      expect((await twilio.sendStatus(twilio.messages[0], receipt, {}, api.url)).status).toBe(200);
    }
    expect((await api.read(id)).status).toBe(status);
  });

  it.each([
    ['accept', 'twilio sent'],
    ['reset-after-keep', 'twilio uncertain'],
  ])("stand when they beat the send's own answer (%s)", async (answer, attempt) => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    twilio.behave = async (message) => {
      await twilio.sendStatus(message, 'delivered', {}, api.url);
      return answer;
    };
    const { id } = await api.accept(sms());

    const { status, deliveries } = await api.reaches(id, (n) => n.deliveries[0].attempts.length);

    expect([status, ...outcomesOf(deliveries[0])]).toEqual(['delivered', attempt]);
    expect(deliveries[0].providerMessageId).toBe(twilio.messages[0].sid);
  });

  it('settle an uncertain send, so that it is not sent again', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL, RETRY_BASE_MS: '600000' });
    twilio.behave = inTurn('reset-after-keep');
    const { id } = await api.accept(sms());
    await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length);

    await twilio.sendStatus(twilio.messages[0], 'sent', {}, api.url);
    await api.skip(3_600_000);
    await api.send(email());

    expect((await api.read(id)).status).toBe('sent');
    expect(twilio.messages).toHaveLength(1);
  });

  it.each([
    [['failed of 0'], 'accept', ['sms sent']],
    [['sent of 0', 'failed of 0'], 'accept', ['sms sent']],
    [['failed of 0', 'failed of 1'], 'accept', ['sms failed', 'email sent']],
    [['sent of 0'], { status: 400, code: 21211 }, ['sms sent']],
  ])('%j, during a second copy that gets %j, give %j', async (receipts, answer, statuses) => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const copies = [];
    twilio.behave = async (message) => {
      if (copies.push(message) === 1) return { status: 500, keep: true };
      for (const [status, copy] of receipts.map((receipt) => receipt.split(' of '))) {
        await twilio.sendStatus(copies[copy], status, { ErrorCode: '30008' }, api.url);
      }
      return answer;
    };
    const { id } = await api.accept(sms({ fallback: 'email' }));

    await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length === 2);

    expect(statusesOf(await api.ended(id))).toEqual(statuses);
  });

  it('about an earlier copy do not fail a retry', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const { id } = await api.send(sms());
    const undelivered = () =>
      twilio.sendStatus(twilio.messages[0], 'undelivered', { ErrorCode: '30003' }, api.url);
    await undelivered();
    expect((await api.read(id)).deliveries[0]).toMatchObject({
      error: { code: 'twilio_30003' },
      receipts: [{ status: 'failed' }],
    });

    await api.post(`/notifications/${id}/retry`);
    await undelivered();
    await api.ended(id);
    await undelivered();

    expect((await api.read(id)).status).toBe('sent');
  });

  it('are refused unless signed for the public URL', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const { id } = await api.send(sms());
    const [message] = twilio.messages;
    const local = {
      ...message,
      form: { StatusCallback: message.form.StatusCallback.replace(PUBLIC_URL, api.url) },
    };

    expect((await twilio.sendStatus(local, 'delivered')).status).toBe(403);
    expect(
      (await api.post('/receipts/twilio/inbound', 'Body=STOP&From=%2B12025550143')).body.code,
    ).toBe('invalid_signature');
    expect((await api.read(id)).status).toBe('sent');
  });
});

describe('suppression', () => {
  it('follows STOP and START, which cannot lift what the operator set', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const reply = (text) => twilio.sendInbound(INBOUND, ADA.phone, text, api.url);

    await reply(' Stop ');
    expect((await api.send(sms())).deliveries[0]).toMatchObject({
      status: 'suppressed',
      error: { code: 'opted_out' },
    });
    await reply('START');
    expect((await api.send(sms())).status).toBe('sent');

    await api.post('/suppressions', { method: 'sms', address: ADA.phone });
    await reply('START');
    expect((await api.send(sms())).status).toBe('suppressed');
    expect(twilio.messages).toHaveLength(1);
  });

  it('takes the one number of three that has opted out', async () => {
    const { api, twilio } = await serviceWithProviders();
    const phones = ['+12025550141', '+12025550142', '+12025550143'];
    twilio.behave = ({ to }) => (to === phones[1] ? { status: 400, code: 21610 } : 'accept');
    const sendAll = () => Promise.all(phones.map((phone) => api.send(sms({ user: { phone } }))));

    expect((await sendAll()).flatMap(({ deliveries }) => outcomesOf(deliveries[0]))).toEqual([
      'twilio sent',
      'twilio gone',
      'twilio sent',
    ]);
    expect((await sendAll()).map(({ status }) => status)).toEqual(['sent', 'suppressed', 'sent']);
    expect((await api.get('/suppressions')).body.items).toMatchObject([
      { method: 'sms', address: phones[1], source: 'provider', reason: { code: 'twilio_21610' } },
    ]);
  });

  it('retires a dead token until it is registered again', async () => {
    const fcm = await closing(startFcmFake());
    const api = await service(fcm.env);
    const [good, dead] = [fcm.device(), fcm.device()];
    fcm.behaviour = ({ token }) =>
      token === dead.token ? fcmError(404, 'UNREGISTERED') : undefined;
    const push = () => api.send({ method: 'push', user: { devices: [good, dead] }, message: 'Hi' });

    const first = await push();
    expect([first.status, ...statusesOf(first)]).toEqual(['sent', 'push sent', 'push failed']);
    expect(statusesOf(await push())).toEqual(['push sent', 'push suppressed']);

    fcm.behaviour = () => undefined;
    await api.post('/users/7/devices', dead);
    expect(statusesOf(await push())).toEqual(['push sent', 'push sent']);
  });

  it('spares a token that was registered after Apple saw it die', async () => {
    const apns = await closing(startApnsFake());
    const api = await service(apns.env);
    apns.behaviour = () => ({
      status: 410,
      reason: 'Unregistered',
      timestamp: Date.now() - 3_600_000,
    });
    await api.post('/users/7/devices', apns.device());

    expect((await api.send({ method: 'push', user: { id: '7' }, message: 'Hi' })).status).toBe(
      'failed',
    );
    expect((await api.get('/suppressions')).body.items).toEqual([]);
  });

  it('is added, found, paged and lifted by addresses as people type them', async () => {
    const api = await service();
    const added = await api.post('/suppressions', {
      method: 'Email',
      address: 'Ada <ADA@Example.com>',
      reason: 'Asked',
    });
    expect(added).toMatchObject({
      status: 201,
      body: { category: null, reason: { message: 'Asked' } },
    });
    await api.post('/suppressions', { method: 'sms', address: '+1 (202) 555-0143' });
    expect(
      (await api.post('/suppressions', { method: 'sms', address: 'soon' })).body.errors[0].path,
    ).toBe('address');
    expect((await api.send(email({ method: ['email', 'sms'] }))).status).toBe('suppressed');

    const first = (await api.get('/suppressions?limit=1')).body;
    const second = (await api.get(`/suppressions?limit=1&cursor=${first.nextCursor}`)).body;
    expect([first.items[0].method, second.items[0].method, second.nextCursor]).toEqual([
      'sms',
      'email',
      null,
    ]);
    expect((await api.get('/suppressions?address=+1 202 555 0143')).body.items).toHaveLength(1);

    expect((await api.delete('/suppressions?method=sms&address=+12025550143')).status).toBe(204);
    expect(
      (await api.delete('/suppressions', { method: 'email', address: ADA.email })).status,
    ).toBe(204);
    expect(
      (await api.delete('/suppressions', { method: 'email', address: ADA.email })).status,
    ).toBe(404);
    expect((await api.send(email({ method: ['email', 'sms'] }))).status).toBe('sent');
  });
});

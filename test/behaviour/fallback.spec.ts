import { ADA, email, sms, statusesOf } from '../support/api.js';
import { at, gate, PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { until } from '../support/until.js';

const hasStatuses =
  (...expected) =>
  (notification) =>
    String(statusesOf(notification)) === String(expected);

describe('fallback', () => {
  it('is not used when the first strategy works', async () => {
    const { api } = await serviceWithProviders();
    expect(statusesOf(await api.send(email({ fallback: ['sms'] })))).toEqual(['email sent']);
  });

  it('goes through failed, addressless and suppressed strategies in order', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', { code: 550 });
    const first = await api.send(email({ fallback: ['push', 'sms'] }));
    expect(first.status).toBe('sent');
    expect(statusesOf(first)).toEqual(['email failed', 'push failed', 'sms sent']);
    expect(first.deliveries[1]).toMatchObject({
      fallback: true,
      to: null,
      error: { code: 'no_address' },
    });

    await api.post('/suppressions', { method: 'sms', address: ADA.phone });
    const second = await api.send(sms({ fallback: ['email'] }));
    expect(second.status).toBe('failed');
    expect(statusesOf(second)).toEqual(['sms suppressed', 'email failed']);
  });

  it('starts at once when the first has no address, and is refused when none has', async () => {
    const { api } = await serviceWithProviders();
    const request = { method: 'push', fallback: ['sms'], message: 'Hi' };
    expect(statusesOf(await api.send({ ...request, user: ADA }))).toEqual([
      'push failed',
      'sms sent',
    ]);
    expect((await api.post('/notify', { ...request, user: {} })).body.code).toBe('no_address');
  });

  it('keeps to sendAt when the first has no address', async () => {
    const { api } = await serviceWithProviders();
    const sendAt = new Date(api.clock.now() + 86_400_000).toISOString();
    const { deliveries } = await api.accept(email({ method: 'push', fallback: 'email', sendAt }));
    expect(deliveries[1]).toMatchObject({ status: 'scheduled', nextAttemptAt: sendAt });
  });

  it.each([
    ['SMS_ALLOWED_COUNTRIES', { user: { ...ADA, phone: '+447400123456' } }],
    ['An SMS holds at most', { message: 'word '.repeat(1000) }],
  ])(
    'is skipped with the reason %j, and costs the first method nothing',
    async (reason, fields) => {
      const { api, smtp } = await serviceWithProviders({ SMS_ALLOWED_COUNTRIES: 'US' });
      const request = email({ fallback: 'sms', ...fields });
      expect(statusesOf(await api.send(request))).toEqual(['email sent']);

      smtp.behave = at('rcpt', { code: 550 });
      const { deliveries } = await api.send(request);
      expect(deliveries[1]).toMatchObject({ status: 'failed', attempts: [] });
      expect(deliveries[1].error.message).toContain(reason);
    },
  );

  it('waits for every asked-for channel to fail', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', { code: 550 });
    const ended = await api.send(
      email({ method: ['email', 'sms'], fallback: ['push'], user: { ...ADA, deviceToken: 't' } }),
    );
    expect(ended.status).toBe('partial');
    expect(ended.deliveries).toHaveLength(2);
  });
});

describe('fallbackAfterSeconds', () => {
  const patient = { RETRY_BASE_MS: '3600000', SEND_TIMEOUT_MS: '600000' };

  it('cancels what has not gone out, and switches', async () => {
    const { api, smtp } = await serviceWithProviders(patient);
    smtp.behave = at('data', { code: 451 });
    const { id } = await api.accept(email({ fallback: ['sms'], fallbackAfterSeconds: 120 }));
    await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length === 1);

    await api.skip(120_000);

    const ended = await api.ended(id);
    expect(ended.status).toBe('sent');
    expect(statusesOf(ended)).toEqual(['email canceled', 'sms sent']);
    expect(ended.deliveries[0].error.code).toBe('superseded');
  });

  it('switches away from a stalled send, which is then not retried', async () => {
    const { api, twilio } = await serviceWithProviders(patient);
    const held = gate();
    twilio.behave = held.hold;
    const { id } = await api.accept(sms({ fallback: ['email'], fallbackAfterSeconds: 120 }));
    await until(() => held.count === 1);

    await api.skip(120_000);
    await api.reaches(id, hasStatuses('sms sending', 'email sent'));
    held.open({ status: 429, code: 20429 });

    expect(statusesOf(await api.ended(id))).toEqual(['sms canceled', 'email sent']);
  });

  it('keeps trying when the fallback has no address', async () => {
    const { api, smtp } = await serviceWithProviders(patient);
    smtp.behave = at('data', { code: 451 });
    const { id } = await api.accept(email({ fallback: ['push'], fallbackAfterSeconds: 120 }));
    await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length === 1);

    smtp.behave = () => 'accept';
    await api.skip(2 * 3_600_000);
    expect(statusesOf(await api.ended(id))).toEqual(['email sent']);
  });

  it('switches when an SMS is not confirmed in time, and not when it is', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const request = sms({ fallback: ['email'], fallbackAfterSeconds: 120 });
    const confirmed = await api.send(request);
    await twilio.sendStatus(twilio.messages[0], 'delivered', {}, api.url);
    const unconfirmed = await api.send(request);

    await api.skip(120_000);

    await api.reaches(unconfirmed.id, hasStatuses('sms sent', 'email sent'));
    expect(statusesOf(await api.read(confirmed.id))).toEqual(['sms delivered']);
  });
});

describe('a late undelivered receipt', () => {
  it('starts the fallback, also after a restart and for sensitive content', async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const { id } = await api.send(
      sms({ fallback: ['email'], sensitive: true, message: 'Code 424242' }),
    );
    const restarted = await api.restart();
    await restarted.skip(3_600_000);

    await twilio.sendStatus(
      twilio.messages[0],
      'undelivered',
      { ErrorCode: '30003' },
      restarted.url,
    );

    expect((await restarted.reaches(id, hasStatuses('sms failed', 'email sent'))).status).toBe(
      'sent',
    );
    expect(smtp.mails[0].raw).toContain('Code 424242');
    expect(await restarted.database.query('select * from contents')).toEqual([]);
  });
});

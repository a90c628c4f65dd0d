import { ADA, email, statusesOf } from '../support/api.js';
import { at, gate, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR = 3_600_000;
const inAnHour = (api) => new Date(api.clock.now() + HOUR).toISOString();
const toUser = (extra = {}) => email({ user: { id: '42' }, ...extra });
const device = (token) => ({ provider: 'fcm', token });

describe('stored users', () => {
  it('fill in what a request leaves out', async () => {
    const api = await service();
    await api.put('/users/42', { ...ADA, devices: [device('one')] });

    const sent = await api.send(
      toUser({ method: ['email', 'sms', 'push'], user: { id: '42', email: 'work@example.com' } }),
    );

    expect(sent.deliveries.map(({ to }) => to)).toEqual(['work@example.com', ADA.phone, 'one']);
    expect((await api.post('/notify', toUser({ user: { id: '43' } }))).body.errors[0].path).toBe(
      'user.email',
    );
  });

  it('are replaced by PUT and changed by PATCH, where null clears', async () => {
    const api = await service();
    expect((await api.patch('/users/42', {})).status).toBe(404);
    await api.put('/users/42', {
      ...ADA,
      deviceToken: 'one',
      preferences: { News: { email: false }, tips: { sms: false } },
    });

    const patched = await api.patch('/users/42', {
      phone: null,
      locale: 'de',
      preferences: { news: { sms: false }, tips: null },
    });
    expect(patched.body).toEqual({
      id: '42',
      name: 'Ada',
      email: ADA.email,
      locale: 'de',
      devices: [device('one')],
      preferences: { news: { email: false, sms: false } },
    });
    expect((await api.put('/users/42', patched.body)).body).toEqual(patched.body);

    await api.put('/users/42', { name: 'Ada' });
    expect((await api.get('/users/42')).body).toEqual({ id: '42', name: 'Ada', devices: [] });
  });

  it('are checked when they are stored', async () => {
    const api = await service();
    const refusals = [
      [{ email: 'nobody' }, 'email'],
      [{ phone: '020 7946 0958' }, 'phone'],
      [{ id: '43' }, 'id'],
      [{ devices: [{ provider: 'apns', token: 'not hex' }] }, 'devices.0.token'],
      [{ preferences: { news: { emial: false } } }, 'preferences.news.emial'],
      [{ quietHours: { from: '22:00', to: '08:00' } }, 'timeZone'],
      [{ timeZone: 'UTC', quietHours: { from: '10pm', to: '08:00' } }, 'quietHours.from'],
    ];
    for (const [profile, path] of refusals) {
      expect((await api.put('/users/42', profile)).body.errors).toMatchObject([{ path }]);
    }
    expect((await api.get('/users/42')).status).toBe(404);
  });

  it('lose a device to its latest owner, even for what is already scheduled', async () => {
    const api = await service();
    await api.post('/users/42/devices', device('shared'));
    await api.post('/users/42/devices', device('own'));
    const scheduled = await api.accept(toUser({ method: 'push', sendAt: inAnHour(api) }));

    await api.post('/users/43/devices', device('shared'));
    await api.skip(HOUR);

    await api.ended(scheduled.id);
    expect(await api.caught()).toMatchObject([{ to: 'own' }]);
    expect((await api.get('/users/42')).body.devices).toEqual([device('own')]);
    expect((await api.delete('/users/42/devices', device('shared'))).status).toBe(404);
    expect((await api.delete('/users/43/devices?address=shared')).status).toBe(204);
  });

  it('get no push on a device that has left them, however it went on', async () => {
    const api = await service();
    const tokens = ['lent', 'inherited', 'signed-out', 'regained', 'kept'];
    await api.put('/users/42', { devices: tokens.map(device) });
    const { id } = await api.accept(toUser({ method: 'push', sendAt: inAnHour(api) }));

    await api.put('/users/43', { devices: ['lent', 'inherited', 'regained'].map(device) });
    await api.delete('/users/43/devices', device('lent'));
    await api.delete('/users/43');
    await api.put('/users/42', { devices: ['regained', 'kept'].map(device) });
    await api.skip(HOUR);

    const { deliveries } = await api.ended(id);
    expect(Object.fromEntries(deliveries.map(({ to, error }) => [to, error?.code]))).toEqual({
      lent: 'device_removed',
      inherited: 'device_removed',
      'signed-out': 'device_removed',
    });
    const named = toUser({ method: 'push', user: { id: '42', deviceToken: 'lent' } });
    expect((await api.send(named)).status).toBe('sent');
    expect((await api.caught()).map(({ to }) => to).sort()).toEqual(['kept', 'lent', 'regained']);
  });

  it('are erased from history when deleted, and what is unsent is canceled', async () => {
    const { api, smtp, twilio } = await serviceWithProviders();
    await api.put('/users/42', { ...ADA, deviceToken: 'ada-token' });
    await api.put('/templates/news', { text: '{{ items[0].what }}' });
    smtp.behave = at('rcpt', ({ address }) => ({ code: 550, text: `No mailbox ${address}` }));
    const held = gate();
    twilio.behave = held.hold;
    const personal = { message: 'Ada has shipped', metadata: { who: 'Ada' } };
    const all = [
      await api.send(toUser({ method: ['email', 'push'], ...personal })),
      await api.accept(toUser({ sendAt: inAnHour(api), ...personal })),
      await api.accept({
        user: { id: '42' },
        template: 'news',
        variables: { what: 'Ada' },
        digest: { key: 'Ada', windowSeconds: 600 },
      }),
      await api.accept(toUser({ method: 'sms', ...personal })),
    ];
    const other = await api.accept(
      email({ user: { id: '43', email: 'grace@example.com' }, sendAt: inAnHour(api) }),
    );
    await until(() => held.count === 1);

    expect((await api.delete('/users/42')).status).toBe(204);
    held.open({ status: 429, code: 20429, message: `Too many to ${ADA.phone}` });

    const ended = await Promise.all(all.map(({ id }) => api.ended(id)));
    expect(ended.map(({ status }) => status)).toEqual([
      'partial',
      'canceled',
      'canceled',
      'canceled',
    ]);
    for (const table of [
      'notifications',
      'contents',
      'tags',
      'users',
      'devices',
      'sandbox_messages',
    ]) {
      expect(JSON.stringify(await api.database.query(`select * from ${table}`))).not.toMatch(
        /Ada\b|ada[@-]t?[eo]|2025550143/,
      );
    }
    expect((await api.read(other.id)).status).toBe('scheduled');
    expect((await api.delete('/users/42')).status).toBe(404);
  });
});

describe('preferences', () => {
  it('stop what is already scheduled, say why, and let the fallback move on', async () => {
    const api = await service();
    await api.put('/users/42', ADA);
    const { id } = await api.accept(
      toUser({ category: 'News', fallback: 'sms', sendAt: inAnHour(api) }),
    );

    await api.patch('/users/42', { preferences: { news: { email: false } } });
    await api.skip(HOUR);

    const ended = await api.ended(id);
    expect(statusesOf(ended)).toEqual(['email suppressed', 'sms sent']);
    expect(ended.deliveries[0].error).toEqual({
      code: 'opted_out',
      message: expect.stringContaining('news'),
    });
  });

  it('let a category override *, and never touch transactional notifications', async () => {
    const api = await service();
    await api.put('/users/42', {
      ...ADA,
      preferences: { '*': { email: false }, tips: { email: true } },
    });
    const statusFor = async (category) => (await api.send(toUser({ category }))).status;

    expect(await Promise.all(['news', 'constructor', 'tips', undefined].map(statusFor))).toEqual([
      'suppressed',
      'suppressed',
      'sent',
      'sent',
    ]);
  });
});

describe('quiet hours', () => {
  const NIGHT = { ...ADA, timeZone: 'Asia/Tokyo', quietHours: { from: '22:00', to: '8:00' } };

  /** Moves to the next time that it is 23:00 in Tokyo, and gives the 08:00 after it. */
  async function atNight(api) {
    const night = new Date(api.clock.now() + 24 * HOUR).setUTCHours(14, 0, 0, 0);
    await api.skip(night - api.clock.now());
    return new Date(night + 9 * HOUR).toISOString();
  }

  it('defer to the morning, except what is urgent', async () => {
    const api = await service();
    await api.put('/users/42', NIGHT);
    const morning = await atNight(api);

    const deferred = await api.accept(toUser({ fallback: 'sms', fallbackAfterSeconds: 3600 }));
    expect(deferred.deliveries).toMatchObject([{ status: 'scheduled', nextAttemptAt: morning }]);
    expect((await api.post('/notify/preview', toUser())).body.deliveries[0].sendAt).toBe(morning);
    expect((await api.send(toUser({ priority: 'high' }))).status).toBe('sent');

    await api.skip(9 * HOUR);
    expect(statusesOf(await api.ended(deferred.id))).toEqual(['email sent']);
  });

  it('hold what was scheduled before they were set, and say so if it then expires', async () => {
    const api = await service();
    await api.put('/users/42', ADA);
    const morning = await atNight(api);
    const kept = await api.accept(toUser({ sendAt: inAnHour(api) }));
    const brief = await api.accept(
      toUser({
        sendAt: inAnHour(api),
        expiresAt: new Date(api.clock.now() + 3 * HOUR).toISOString(),
      }),
    );

    await api.put('/users/42', NIGHT);
    await api.skip(HOUR);
    for (const { id } of [kept, brief])
      await api.reaches(id, ({ deliveries }) => deliveries[0].nextAttemptAt === morning);
    await api.skip(8 * HOUR);

    expect((await api.ended(kept.id)).status).toBe('sent');
    expect((await api.ended(brief.id)).deliveries[0].error).toEqual({
      code: 'expired',
      message: expect.stringContaining('Quiet hours'),
    });
  });
});

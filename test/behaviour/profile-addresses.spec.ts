import { ADA, email, statusesOf } from '../support/api.js';
import { at, PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const HOUR = 3_600_000;
const NEW = 'new@example.com';
const inHours = (api, hours) => new Date(api.clock.now() + hours * HOUR).toISOString();
const later = (api, extra = {}) =>
  api.accept(email({ user: { id: 'g' }, sendAt: inHours(api, 1), ...extra }));
const caughtAt = async (api) => (await api.caught()).map(({ to }) => to).sort();
const fcm = (...tokens) => ({ devices: tokens.map((token) => ({ provider: 'fcm', token })) });

describe('an address from the profile', () => {
  it('follows it through a schedule, a digest and quiet hours, unlike one in the request', async () => {
    const api = await service();
    await api.put('/users/g', ADA);
    await api.put('/templates/list', { text: '{{ count }} new' });
    const item = { message: null, sendAt: null, template: 'list' };
    const gather = () => later(api, { ...item, digest: { key: 'k', windowSeconds: 600 } });
    const waiting = {
      scheduled: await later(api, { method: ['email', 'sms'] }),
      digest: await gather(),
      given: await later(api, { user: { id: 'g', email: ADA.email } }),
    };
    const [from, to] = [-1, 1].map((hours) => inHours(api, hours).slice(11, 16));
    await api.patch('/users/g', { timeZone: 'UTC', quietHours: { from, to } });
    const asleep = await later(api, { sendAt: null });

    await api.patch('/users/g', { email: NEW, phone: null });
    await api.skip(2 * HOUR);

    const ended = (id) => api.ended(id).then(({ deliveries }) => deliveries);
    expect(await ended(waiting.scheduled.id)).toMatchObject([
      { status: 'sent', to: NEW },
      { status: 'failed', error: { code: 'no_address' }, attempts: [] },
    ]);
    expect(await ended(waiting.digest.digestId)).toMatchObject([{ status: 'sent', to: NEW }]);
    expect(await ended(asleep.id)).toMatchObject([{ status: 'sent', to: NEW }]);
    expect(await ended(waiting.given.id)).toMatchObject([{ status: 'sent', to: ADA.email }]);
    expect(await caughtAt(api)).toEqual([ADA.email, NEW, NEW, NEW]);
  });

  it('is not gathered in one digest with the same address given in a request', async () => {
    const api = await service();
    await api.put('/users/g', ADA);
    await api.put('/templates/list', { text: '{{ count }} new' });
    const item = {
      message: null,
      sendAt: null,
      template: 'list',
      digest: { key: 'k', windowSeconds: 600 },
    };
    const items = [
      await later(api, item),
      await later(api, { ...item, user: { id: 'g', email: ADA.email } }),
    ];
    await api.patch('/users/g', { email: NEW });
    await api.skip(HOUR);
    for (const { id } of items) await api.ended(id);
    expect(await caughtAt(api)).toEqual([ADA.email, NEW]);
  });

  it('serves a fallback though it was added after acceptance', async () => {
    const api = await service();
    await api.put('/users/g', { email: ADA.email });
    const { id } = await later(api, { fallback: 'sms' });
    await api.patch('/users/g', { email: null, phone: ADA.phone });
    await api.skip(2 * HOUR);
    expect(statusesOf(await api.ended(id))).toEqual(['email failed', 'sms sent']);
  });

  it('is not suppressed by a late receipt about the number before it', async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL, RETRY_BASE_MS: String(HOUR) });
    await api.put('/users/g', ADA);
    twilio.behave = () => 'reset-after-keep';
    const { id } = await later(api, { method: 'sms', sendAt: null });
    const hasAttempts =
      (count) =>
      ({ deliveries }) =>
        deliveries[0].attempts.length === count;
    await api.reaches(id, hasAttempts(1));
    twilio.behave = () => ({ status: 503 });
    await api.patch('/users/g', { phone: '+12025550199' });
    await api.skip(2 * HOUR);
    await api.reaches(id, hasAttempts(2));

    await twilio.sendStatus(twilio.messages[0], 'undelivered', { ErrorCode: '21610' }, api.url);
    expect((await api.get('/suppressions')).body.items).toMatchObject([{ address: ADA.phone }]);
    expect((await api.read(id)).status).toBe('queued');
  });

  it('follows it into a retry, and into the fallback after that', async () => {
    const { api, smtp, twilio } = await serviceWithProviders({ RETRY_BASE_MS: String(HOUR) });
    await api.put('/users/g', ADA);
    const tried = [];
    smtp.behave = at('rcpt', ({ address }) => ({ code: tried.push(address) > 1 ? 550 : 451 }));
    const { id } = await later(api, { sendAt: null, fallback: 'sms' });
    await api.reaches(id, ({ deliveries }) => deliveries[0].error);

    await api.patch('/users/g', { email: NEW, phone: '+12025550199' });
    await api.skip(2 * HOUR);

    await api.reaches(id, 'sent');
    expect(tried).toEqual([ADA.email, NEW]);
    expect(twilio.messages.map(({ to }) => to)).toEqual(['+12025550199']);
  });

  it('is checked against the suppressions of the new address, not of the old', async () => {
    const api = await service();
    await api.put('/users/g', ADA);
    const { id } = await later(api, { method: ['email', 'sms'] });
    await api.post('/suppressions', { method: 'email', address: NEW });
    await api.post('/suppressions', { method: 'sms', address: ADA.phone });
    await api.patch('/users/g', { email: NEW, phone: '+12025550199' });
    await api.skip(HOUR);
    expect(statusesOf(await api.ended(id))).toEqual(['email suppressed', 'sms sent']);
  });

  it('takes an unsubscribe link for the new address with it', async () => {
    const api = await service({ PUBLIC_URL });
    await api.put('/users/g', ADA);
    await api.put('/templates/bye', { text: '{{ unsubscribe_url }}' });
    const { id } = await later(api, { message: null, template: 'bye', category: 'news' });
    await api.patch('/users/g', { email: NEW });
    await api.skip(HOUR);
    await api.ended(id);

    const [{ content }] = await api.caught();
    await api.post(new URL(content.text.split(/\s/)[0]).pathname);
    const again = await api.send(email({ user: { email: NEW }, category: 'news' }));
    expect(again.status).toBe('suppressed');
  });

  it('reaches each device that the user has by then, once', async () => {
    const api = await service();
    await api.put('/users/g', fcm('kept', 'replaced'));
    const { id } = await later(api, { method: 'push' });
    const apple = { provider: 'apns', token: 'ab'.repeat(32) };
    await api.patch('/users/g', { devices: [apple, ...fcm('kept', 'new').devices] });
    await api.skip(HOUR);

    expect(statusesOf(await api.ended(id))).toEqual(Array(3).fill('push sent'));
    expect(await caughtAt(api)).toEqual([apple.token, 'kept', 'new']);
  });
});

import { Database } from '../../src/storage/database.js';
import { SuppressionRepository } from '../../src/consent/suppression.repository.js';
import { SuppressionService } from '../../src/consent/suppression.service.js';
import { ADA, email, sms } from '../support/api.js';
import { PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const DAY = 86_400_000;
const news = (extra = {}) => email({ category: 'news', ...extra });
const inCommit = (api, work) => api.app.get(Database).write(work);
const codeOf = async (api, request) => (await api.send(request)).deliveries[0].error?.code;
const listed = async (api) => (await api.get('/suppressions')).body.items;

async function unsubscribePath(api) {
  await api.send(news());
  const header = (await api.caught())[0].content.headers['List-Unsubscribe'];
  return new URL(header.slice(1, -1)).pathname;
}

describe('suppressions from several sources', () => {
  it("keep the operator's block through STOP and START, and STOP when the block is lifted", async () => {
    const { api, twilio } = await serviceWithProviders({ PUBLIC_URL });
    const reply = (text) =>
      twilio.sendInbound(`${PUBLIC_URL}/receipts/twilio/inbound`, ADA.phone, text, api.url);
    const key = { method: 'sms', address: ADA.phone };

    await reply('STOP');
    const { body } = await api.post('/suppressions', { ...key, reason: 'Fraud' });
    expect(body).toMatchObject({
      source: 'operator',
      reason: { message: 'Fraud' },
      others: [{ source: 'recipient' }],
    });
    expect(await listed(api)).toEqual([body]);
    await reply('START');
    expect(await codeOf(api, sms())).toBe('suppressed_by_operator');

    await reply('STOP');
    expect((await api.delete('/suppressions', { ...key, source: 'provider' })).status).toBe(404);
    expect((await api.delete('/suppressions', { ...key, source: 'operator' })).status).toBe(204);
    expect(await codeOf(api, sms())).toBe('opted_out');

    await api.post('/suppressions', key);
    await api.delete('/suppressions', key);
    expect((await api.send(sms())).status).toBe('sent');
  });

  it("keep the operator's block through a profile, an undo link and a new registration", async () => {
    const api = await service();
    const path = await unsubscribePath(api);
    await api.post('/suppressions', { method: 'email', address: ADA.email, category: 'news' });
    await api.post('/suppressions', { method: 'push', address: 'token' });

    expect((await api.get(path)).body).toContain('Unsubscribe?');
    await api.post(path);
    await api.post(`${path}/undo`);
    await api.put('/users/42', {
      ...ADA,
      deviceToken: 'token',
      preferences: { news: { email: true } },
    });

    for (const method of ['email', 'push']) {
      const request = news({ method, user: { id: '42' } });
      expect(await codeOf(api, request)).toBe('suppressed_by_operator');
    }
    expect(await listed(api)).toMatchObject([{ others: [] }, { others: [] }]);
  });

  it('stop every category after a complaint, until the operator lifts it', async () => {
    const api = await service();
    const path = await unsubscribePath(api);
    await inCommit(api, (trx) =>
      api.app.get(SuppressionService).recordComplaint(trx, 'email', 'ADA@example.com'),
    );
    await api.post(`${path}/undo`);
    const preferences = { '*': { email: true }, news: { email: true } };
    await api.put('/users/42', { ...ADA, preferences });

    expect(await codeOf(api, news())).toBe('complained');
    expect(await codeOf(api, news({ category: 'tips' }))).toBe('complained');
    expect((await api.send(email())).status).toBe('sent');
    await api.delete('/suppressions', { method: 'email', address: ADA.email, category: '*' });
    expect((await api.send(news())).status).toBe('sent');
  });

  it('leave a cc or bcc out of a mail that still goes, and the delivery says so', async () => {
    const { api, smtp } = await serviceWithProviders();
    await api.post('/suppressions', { method: 'email', address: 'grace@example.com' });
    await api.post('/suppressions', {
      method: 'email',
      address: 'jo@example.com',
      category: 'news',
    });
    const copies = { cc: ['Grace <GRACE@example.com>', 'lin@example.com'], bcc: 'jo@example.com' };
    const message = { text: 'Hello', email: copies };

    const [preview] = (await api.post('/notify/preview', news({ message }))).body.deliveries;
    const { deliveries } = await api.send(news({ message }));
    await api.send(email({ message }));

    expect(preview.content).toMatchObject({ cc: ['lin@example.com'], bcc: [] });
    expect(smtp.mails.map(({ to }) => to.join(' ').replaceAll('@example.com', ''))).toEqual([
      'ada lin',
      'ada lin jo',
    ]);
    expect(smtp.mails[0].raw).not.toMatch(/grace/i);
    expect(deliveries).toMatchObject([
      {
        status: 'sent',
        error: { code: 'copies_suppressed', message: expect.stringMatching(/GRACE@.*jo@/) },
      },
    ]);
  });

  it('end each at its own time', async () => {
    const api = await service();
    const bounce = (address, days) =>
      inCommit(api, (trx) =>
        api.app.get(SuppressionRepository).add(trx, {
          method: 'email',
          address,
          reason: { code: 'bounced', message: 'No such mailbox' },
          source: 'provider',
          createdAt: api.clock.now(),
          expiresAt: api.clock.now() + days * DAY,
        }),
      );
    for (const days of [1, 3, 2]) await bounce(ADA.email, days);
    await bounce('grace@example.com', 1);
    await api.post('/suppressions', { method: 'email', address: 'grace@example.com' });

    await api.skip(2.5 * DAY);
    expect(await codeOf(api, email())).toBe('bounced');
    await api.skip(DAY);

    expect((await api.send(email())).status).toBe('sent');
    expect(await listed(api)).toMatchObject([{ source: 'operator', expiresAt: null, others: [] }]);
    await until(async () => (await api.database.query('select 1 from suppressions')).length === 1);
  });
});

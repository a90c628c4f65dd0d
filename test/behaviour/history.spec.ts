import { ADA, email, sms } from '../support/api.js';
import { at, serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const idsAt = async (api, query) =>
  (await api.get(`/notifications?${query}`)).body.items.map(({ id }) => id);

describe('GET /notifications', () => {
  it('filters by status, method, address, user and time', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', ({ address }) =>
      address.startsWith('gone') ? { code: 550 } : 'accept',
    );
    const first = await api.send(email({ user: { id: '1', email: 'Ada+shop@example.com' } }));
    await api.skip(1000);
    const second = await api.send(email({ user: { id: '2', email: 'gone@example.com' } }));
    await api.skip(1000);
    const third = await api.send(
      email({ user: { id: '2', email: 'gone@example.com', phone: ADA.phone }, fallback: 'sms' }),
    );

    const expectations = {
      'status=&to=': [third, second, first],
      'status=FAILED': [second],
      'status=sent': [third, first],
      'method=sms': [third],
      'method=email&status=failed': [second],
      'method=sms&status=failed': [],
      'to=ada+shop@EXAMPLE.com': [first],
      'to=+1 (202) 555-0143': [third],
      'userId=2': [third, second],
      'userId=2&to=gone@example.com&status=sent&method=sms': [third],
      [`since=${second.createdAt}`]: [third, second],
      [`until=${second.createdAt.replace('Z', '+00:00')}&method=email`]: [first],
    };
    for (const [query, found] of Object.entries(expectations)) {
      expect([query, await idsAt(api, query)]).toEqual([query, found.map(({ id }) => id)]);
    }
    for (const [query, path] of [
      ['status=lost', 'status'],
      ['limit=0', 'limit'],
      ['cursor=x', 'cursor'],
      ['sort=id', 'sort'],
      ['method=fax', 'method'],
    ]) {
      expect((await api.get(`/notifications?${query}`)).body.errors).toMatchObject([{ path }]);
    }
  });

  it('pages newest first, with nothing repeated or skipped as more arrive', async () => {
    const api = await service();
    const { body } = await api.post('/notify/batch', { notifications: Array(7).fill(sms()) });

    const seen = [];
    for (let cursor = ''; cursor !== null;) {
      const page = (await api.get(`/notifications?limit=3&cursor=${cursor}`)).body;
      seen.push(...page.items.map(({ id }) => id));
      cursor = page.nextCursor;
      await api.accept(sms());
    }
    expect(seen).toEqual(body.results.map(({ notification }) => notification.id).reverse());
  });
});

describe('GET /stats', () => {
  it('counts outcomes and what is waiting', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', { code: 550 });
    await api.send(email({ fallback: 'sms' }));
    await api.send(sms());
    await api.accept(sms({ sendAt: new Date(Date.now() + 3_600_000).toISOString() }));

    const { outcomes, backlog } = (await api.get('/stats?hours=1')).body;

    const totals = {};
    for (const { method, status, count } of outcomes)
      totals[`${method} ${status}`] = (totals[`${method} ${status}`] ?? 0) + count;
    expect(totals).toEqual({ 'email failed': 1, 'sms sent': 2 });
    expect(backlog).toEqual([
      { method: 'email', queued: 0, scheduled: 0, oldestDueSeconds: 0 },
      { method: 'sms', queued: 0, scheduled: 1, oldestDueSeconds: 0 },
    ]);
  });
});

describe('sensitive content', () => {
  it('is never shown, and is erased once it has gone out', async () => {
    const api = await service();
    const request = email({
      sensitive: true,
      message: 'Code 424242',
      sendAt: new Date(Date.now() + 60_000).toISOString(),
    });
    const accepted = await api.accept(request);
    const shown = [
      accepted,
      await api.read(accepted.id),
      (await api.post('/notify/preview', request)).body,
    ];
    const stored = async () =>
      JSON.stringify(
        await Promise.all(
          ['contents', 'notifications', 'sandbox_messages'].map((table) =>
            api.database.query(`select * from ${table}`),
          ),
        ),
      );
    expect(await stored()).toContain('Code 424242');

    await api.skip(60_000);
    shown.push(await api.ended(accepted.id), await api.caught());

    expect(JSON.stringify(shown)).not.toContain('Code 424242');
    expect(shown.at(-1)).toMatchObject([{ to: ADA.email, content: null }]);
    expect(await stored()).not.toContain('Code 424242');
  });

  it('is erased after a failure too, and so cannot be retried', async () => {
    const { api, smtp } = await serviceWithProviders();
    smtp.behave = at('rcpt', { code: 550 });
    const { id } = await api.send(email({ sensitive: true }));
    expect((await api.post(`/notifications/${id}/retry`)).body).toMatchObject({
      status: 409,
      code: 'content_erased',
    });
  });

  it('is not kept for ever by a receipt that never comes', async () => {
    const { api } = await serviceWithProviders({ PUBLIC_URL: 'https://notify.example.com' });
    await api.send(sms({ sensitive: true, fallback: 'email' }));
    const contents = () => api.database.query('select id from contents');
    expect(await contents()).toHaveLength(1);

    await api.skip(12 * 3_600_000);
    await until(async () => (await contents()).length === 0);
  });
});

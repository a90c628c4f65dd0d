import { email, sms } from '../support/api.js';
import { PUBLIC_URL, serviceWithProviders } from '../support/providers.js';
import { until } from '../support/until.js';

async function cluster(env = {}) {
  const started = await serviceWithProviders({ ROLE: 'api', ...env });
  const other = await started.api.replica();
  const addWorker = () => started.api.replica({ ROLE: 'worker' });
  return { ...started, other, addWorker };
}

describe('replicas on one PostgreSQL', () => {
  it('split the work by ROLE, and Prefer: wait sees what a worker did', async () => {
    const { api, smtp, addWorker } = await cluster();
    const waiting = api.post('/notify', email(), { prefer: 'wait=30' });
    await until(
      async () => (await api.get('/notifications?status=queued')).body.items.length === 1,
    );
    expect(smtp.mails).toEqual([]);

    const worker = await addWorker();

    expect(await waiting).toMatchObject({ status: 200, body: { status: 'sent' } });
    expect((await worker.post('/notify', email())).status).toBe(404);
    expect((await worker.get('/health/ready')).status).toBe(200);
  });

  it('share idempotency keys, and send each notification once', async () => {
    const { api, other, smtp, addWorker } = await cluster({ SEND_TIMEOUT_MS: '30000' });
    await Promise.all([addWorker(), addWorker()]);

    const accepted = await Promise.all(
      Array.from({ length: 200 }, (_, n) =>
        (n % 2 ? api : other).accept(email(), { 'idempotency-key': `${Math.floor(n / 4)}` }),
      ),
    );

    const ids = new Set(accepted.map(({ id }) => id));
    expect(ids.size).toBe(50);
    for (const id of ids) await api.reaches(id, 'sent');
    expect(smtp.mails).toHaveLength(50);
  });

  it('share the default strategy, templates, cancels and unsubscribe links', async () => {
    const { api, other, addWorker } = await cluster({ PUBLIC_URL });
    await api.put('/strategies/default', { method: 'sms' });
    const { id, deliveries } = await other.accept(email({ method: undefined }));
    expect(deliveries[0].method).toBe('sms');
    await api.post(`/notifications/${id}/cancel`);
    await addWorker();

    const letter = email({ category: 'news', message: undefined, template: 'letter' });
    await api.put('/templates/letter', { text: 'First' });
    await other.send(letter);
    await api.put('/templates/letter', { text: '{{ unsubscribe_url }}' });
    const { message } = await other.send(letter);

    expect((await api.post(new URL(message.text).pathname)).status).toBe(200);
    expect((await other.send(letter)).status).toBe('suppressed');
    expect((await other.read(id)).deliveries).toMatchObject([{ status: 'canceled', attempts: [] }]);
  });

  it('gather one digest', async () => {
    const { api, other } = await cluster();
    await api.put('/templates/count', { text: '{{ count }}' });
    const request = email({
      message: undefined,
      template: 'count',
      digest: { key: 'k', windowSeconds: 600 },
    });

    const members = await Promise.all(
      Array.from({ length: 20 }, (_, n) => (n % 2 ? api : other).accept(request)),
    );

    expect(new Set(members.map(({ digestId }) => digestId)).size).toBe(1);
    expect((await api.read(members[0].digestId)).message.text).toBe('20');
  });

  it('keep to one send rate between them', async () => {
    const { api, twilio, addWorker } = await cluster({
      TWILIO_RATE: '0.01',
      SEND_TIMEOUT_MS: '600000',
    });
    await Promise.all([addWorker(), addWorker()]);
    await api.post('/notify/batch', { notifications: Array(6).fill(sms()) });

    for (const count of [1, 2, 3]) {
      await until(() => twilio.messages.length >= count);
      await api.send(email());
      expect(twilio.messages).toHaveLength(count);
      await api.skip(100_000);
    }
  });

  it("show the workers' breakers on the API", async () => {
    const { api, twilio, addWorker } = await cluster({ BREAKER_COOLDOWN_MS: '600000' });
    await addWorker();
    const state = async () => (await api.get('/strategies')).body.strategies[1].providers[0].state;
    twilio.behave = () => ({ status: 429, code: 20429 });
    await api.accept(sms());
    await until(async () => (await state()) === 'open');

    twilio.behave = () => 'accept';
    await api.skip(600_000);
    await until(async () => (await state()) === 'closed');
    expect(twilio.messages).toHaveLength(1);
  });

  it('prune side by side', async () => {
    const { api, addWorker } = await cluster({ RETENTION_DAYS: '1', SANDBOX: 'true' });
    await Promise.all([addWorker(), addWorker()]);
    await api.post('/notify/batch', { notifications: Array(450).fill(sms()) });
    await until(async () => (await api.get('/stats')).body.backlog[0].queued === 0, {
      timeoutMs: 50_000,
    });
    const kept = await api.accept(
      sms({ sendAt: new Date(Date.now() + 100 * 3_600_000).toISOString() }),
    );

    await api.skip(25 * 3_600_000);

    await until(async () => (await api.get('/notifications')).body.items.length === 1);
    expect((await api.read(kept.id)).status).toBe('scheduled');
  });
});

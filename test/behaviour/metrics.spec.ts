import { startSmtpFake } from '../fakes/smtp.js';
import { email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { scrape } from '../support/metrics.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const EMAIL_FROM = 'shop@example.com';
const HOUR_MS = 3_600_000;

describe('GET /metrics', () => {
  it('takes any key, and refuses a request without one', async () => {
    const api = await service({ API_KEYS: 'prometheus:a-secret-of-good-length' });

    const { status, headers } = await api.as('a-secret-of-good-length').get('/metrics');

    expect(status).toBe(200);
    expect(headers.get('content-type')).toBe('text/plain; version=0.0.4; charset=utf-8');
    expect((await api.get('/metrics')).status).toBe(401);
  });

  it('counts deliveries, and attempts by provider, each once', async () => {
    const down = await closing(startSmtpFake({ behave: () => ({ code: 421 }) }));
    const backup = await closing(startSmtpFake());
    const api = await service({ EMAIL_FROM, SMTP_URL: down.url, SMTP_URL_2: backup.url });

    await api.send(email({ method: 'EMAIL' }), { 'idempotency-key': 'once' });
    await api.send(email({ method: 'EMAIL' }), { 'idempotency-key': 'once' });
    backup.behave = ({ stage }) =>
      stage === 'rcpt' ? { code: 552, text: '5.2.2 Mailbox full' } : 'accept';
    await api.send(email({ fallback: ['sms'] }));

    expect(await scrape(api)).toMatchObject({
      'notify_deliveries_accepted_total{method="email"}': 2,
      'notify_deliveries_accepted_total{method="sms"}': 1,
      'notify_deliveries_accepted_total{method="push"}': 0,
      'notify_deliveries_ended_total{method="email",status="sent"}': 1,
      'notify_deliveries_ended_total{method="email",status="failed"}': 1,
      'notify_deliveries_ended_total{method="sms",status="sent"}': 1,
      'notify_attempts_total{method="email",provider="smtp",outcome="retryable"}': 2,
      'notify_attempts_total{method="email",provider="smtp",outcome="sent"}': 0,
      'notify_attempts_total{method="email",provider="smtp_2",outcome="sent"}': 1,
      'notify_attempts_total{method="sms",provider="sandbox",outcome="sent"}': 1,
      'notify_attempt_duration_seconds_count{method="email",provider="smtp_2"}': 2,
      'notify_queue_wait_seconds_count{method="email"}': 2,
      'notify_time_to_send_seconds_count{method="email"}': 1,
      'notify_http_request_duration_seconds_count{route="POST /notify",status="202"}': 3,
    });
  });

  it('does not count the wait for sendAt as latency', async () => {
    const api = await service();
    const { id } = await api.accept(sms({ sendAt: new Date(Date.now() + HOUR_MS).toISOString() }));
    expect(await scrape(api)).toMatchObject({
      'notify_queue_depth{method="sms",state="scheduled"}': 1,
      'notify_queue_oldest_due_seconds{method="sms"}': 0,
    });

    await api.skip(HOUR_MS + 120_000);
    await api.ended(id);

    expect(await scrape(api)).toMatchObject({
      'notify_queue_depth{method="sms",state="scheduled"}': 0,
      'notify_time_to_send_seconds_bucket{le="60",method="sms"}': 0,
      'notify_time_to_send_seconds_bucket{le="300",method="sms"}': 1,
      'notify_queue_wait_seconds_bucket{le="60",method="sms"}': 0,
      'notify_queue_wait_seconds_bucket{le="300",method="sms"}': 1,
    });
  });

  it('shows an open breaker, and the queue that ages behind it', async () => {
    const smtp = await closing(startSmtpFake({ behave: () => ({ code: 421 }) }));
    const api = await service({ EMAIL_FROM, ...smtp.settings, BREAKER_COOLDOWN_MS: `${HOUR_MS}` });
    const breaker = (state) =>
      `notify_breaker_state{method="email",provider="smtp",state="${state}"}`;
    expect(await scrape(api)).toMatchObject({ [breaker('closed')]: 1, [breaker('open')]: 0 });

    await api.accept(email());
    await until(async () => (await scrape(api))[breaker('open')] === 1);
    await api.accept(email());
    await api.skip(600_000);

    const samples = await scrape(api);
    expect(samples).toMatchObject({
      [breaker('closed')]: 0,
      'notify_queue_depth{method="email",state="queued"}': 2,
      'notify_queue_depth{method="push",state="queued"}': 0,
      notify_database_up: 1,
    });
    expect(samples['notify_queue_oldest_due_seconds{method="email"}']).toBeGreaterThanOrEqual(600);
    expect(samples['notify_queue_oldest_due_seconds{method="email"}']).toBeLessThan(700);
  });

  it('takes no label from a request', async () => {
    const api = await service();
    await api.send(email({ category: 'zebra', metadata: { zebra: 'zebra' } }));
    await api.post('/notify', email({ method: 'zebra' }));
    await api.get('/notifications/zebra?to=zebra');
    await api.get('/zebra');

    const samples = await scrape(api);

    expect(JSON.stringify(samples)).not.toMatch(/zebra|ada@/);
    expect(samples).toMatchObject({
      'notify_http_request_duration_seconds_count{route="POST /notify",status="400"}': 1,
      'notify_http_request_duration_seconds_count{route="none",status="404"}': 1,
    });
  });
});

import { Database } from '../../src/storage/database.js';
import { email } from '../support/api.js';
import { scrape } from '../support/metrics.js';
import { startReceiver } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR_MS = 3_600_000;

const inHours = (api, hours) => new Date(api.clock.now() + hours * HOUR_MS).toISOString();
const jobTable = ({ database }) =>
  database.engine === 'sqlite' ? 'jobs' : 'nest_notify_queue.job';
const loseJobs = (api, which = 'true') =>
  api.database.query(`delete from ${jobTable(api)} where ${which}`);
const findings = ({ log }) => log.filter(({ context }) => context === 'JobSweep');

async function restored(api, kind) {
  return (await scrape(api))[`notify_jobs_restored_total{kind="${kind}"}`];
}

describe('work that has lost its job', () => {
  it('is queued again in steps, for its own time, and the log says so', async () => {
    const before = await service();
    const notifications = Array(210).fill(email({ sendAt: inHours(before, 1) }));
    await before.post('/notify/batch', { notifications });
    const kept = await before.accept(email({ priority: 'high', sendAt: inHours(before, 1) }));
    await before.close();
    await loseJobs(before, 'priority = 1');

    const api = await before.restart();
    await until(async () => (await restored(api, 'notifications')) === 210);
    expect(findings(api).map(({ lanes }) => lanes['send/email'])).toEqual([200, 10]);
    expect(findings(api)[0]).toMatchObject({ level: 'warn', msg: 'Queued 200 lost jobs again' });
    expect(await api.caught()).toEqual([]);

    await api.skip(HOUR_MS);
    await api.reaches(kept.id, 'sent');
    const unsent = `select 1 from notifications where status <> 'sent'`;
    await until(async () => (await api.database.query(unsent)).length === 0, { intervalMs: 200 });
    expect(await restored(api, 'notifications')).toBe(210);
  });

  it('is found while the service runs, a timer too', async () => {
    const api = await service();
    const { id } = await api.accept(email({ sendAt: inHours(api, 1), expiresAt: inHours(api, 2) }));
    await loseJobs(api);

    await api.skip(60_000);
    await until(() => findings(api).length > 0);
    expect(findings(api)).toMatchObject([{ lanes: { 'send/email': 1, timers: 1 } }]);
    await api.skip(2 * HOUR_MS);
    await api.reaches(id, 'expired');
  });

  it('includes a webhook event, which keeps its place in the retries', async () => {
    const receiver = await startReceiver();
    receiver.answer = () => [503, { 'retry-after': '600' }];
    const api = await service({
      WEBHOOK_URL: receiver.url,
      WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
    });
    await api.send(email());
    const events = () => api.database.query('select tries from webhook_events');
    await until(async () => (await events())[0]?.tries === 1);
    await loseJobs(api);
    receiver.answer = () => 204;

    await api.skip(60_000);
    await until(() => restored(api, 'webhooks'));
    expect(receiver.requests).toHaveLength(1);
    await api.skip(HOUR_MS);
    await until(async () => (await events()).length === 0);
    expect(receiver.requests).toHaveLength(2);
  });

  it('is not seen in work that ends while the sweep looks at it', async () => {
    const api = await service();
    const { queue } = api.app.get(Database);
    const missing = queue.missing.bind(queue);
    const { id } = await api.accept(email({ sendAt: inHours(api, 1) }));
    const looked = jest.spyOn(queue, 'missing').mockImplementation(async (jobs) => {
      await api.post(`/notifications/${id}/cancel`);
      return missing(jobs);
    });

    await api.skip(60_000);
    expect(await until(() => looked.mock.results[0]?.value)).toHaveLength(1);
    await api.close();
    expect(findings(api)).toEqual([]);
  });
});

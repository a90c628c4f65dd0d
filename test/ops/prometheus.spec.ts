import { email } from '../support/api.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { startReceiver } from '../support/providers.js';
import { blockWith } from './manual.js';
import { folderWith, run } from './tools.js';

const RULES = blockWith('groups:');
const attempts = (outcome) => `notify_attempts_total{outcome="${outcome}"}`;
const ended = (status) => `notify_deliveries_ended_total{status="${status}"}`;
const requests = (status) =>
  `notify_http_request_duration_seconds_count{route="POST /notify",status="${status}"}`;
const LIMIT = { notify_backlog_limit: '1000x30' };

/** For each alert: a series, its healthy and its troubled values by the minute, and others beside it. */
const CASES = {
  NotifyDown: ['up{job="nest-notify"}', '1x30', '0x30'],
  NotifyDatabaseDown: ['notify_database_up', '1x30', '0x30'],
  NotifyQueueStalled: ['notify_queue_oldest_due_seconds', '2x30', '0+60x30'],
  NotifyBacklogFilling: ['notify_queue_depth', '100x30', '900x30', LIMIT],
  NotifyProviderDown: ['notify_breaker_state{state="closed"}', '1x30', '0x30'],
  NotifyProviderMisconfigured: [attempts('misconfigured'), '0x30', '0x27 1x2'],
  NotifyDeliveriesFailing: [ended('failed'), '0+1x30', '0+20x30', { [ended('sent')]: '0+100x30' }],
  NotifyWebhookFailing: ['notify_webhook_oldest_seconds', '2x30', '0+60x30'],
  NotifyWebhookEventsDropped: ['notify_webhook_events_dropped_total', '0x30', '0x27 1x2'],
  NotifyRefusingRequests: [requests(503), '3x30', '0+5x30', { [requests(202)]: '0+100x30' }],
};

it('serves metrics that promtool finds no fault with, and that the alerts name', async () => {
  const api = await launch({
    DATABASE_URL: (await emptyDatabase('sqlite')).url,
    WEBHOOK_URL: (await startReceiver()).url,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
  });
  await api.send(email({ method: ['email', 'sms'] }));
  await api.get('/nowhere');
  const { body: metrics } = await api.get('/metrics');

  await run('promtool check metrics < metrics', await folderWith({ metrics }));

  for (const [name] of RULES.matchAll(/notify_\w+/g)) {
    expect(metrics).toMatch(new RegExp(`^${name}[{ ]`, 'm'));
  }
});

it('has a valid scrape configuration, and a case for each alert', async () => {
  const folder = await folderWith({
    'prometheus.yml': blockWith('scrape_configs:'),
    'nest-notify.rules.yml': RULES,
    'nest-notify.key': 'secret',
  });

  const output = await run('promtool check config prometheus.yml', folder);

  expect(output).toContain(`${Object.keys(CASES).length} rules found`);
});

it.each(Object.entries(CASES))('fires %s in trouble, and only then', async (name, cases) => {
  const [watched, healthy, troubled, beside] = cases;
  const expecting = (value, history) => ({
    interval: '1m',
    input_series: Object.entries({ ...beside, [watched]: history }).map(([series, values]) => ({
      series,
      values,
    })),
    promql_expr_test: [
      {
        expr: `count(ALERTS{alertname="${name}", alertstate="firing"}) or vector(0)`,
        eval_time: '30m',
        exp_samples: [{ labels: '{}', value }],
      },
    ],
  });
  const tests = [expecting(0, healthy), expecting(1, troubled)];
  const folder = await folderWith({
    'rules.yml': RULES,
    'tests.yml': JSON.stringify({ rule_files: ['rules.yml'], tests }),
  });

  expect(await run('promtool test rules tests.yml', folder)).toContain('SUCCESS');
});

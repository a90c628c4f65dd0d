import { writeFile } from 'node:fs/promises';
import { startCollectorFake } from '../fakes/collector.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { scrape } from '../support/metrics.js';
import { CALLER_SPAN_ID, pathsOf, TRACE_ID, TRACED } from '../support/traces.js';

const EMAIL_FROM = 'shop@example.com';
const ERROR = 2;
const SMS_TRACE = ['accept', 'accept > deliver sms', 'accept > deliver sms > attempt sandbox'];

jest.setTimeout(120_000);

let collector;
let database;

beforeEach(async () => {
  collector = await closing(startCollectorFake());
  database = await emptyDatabase('sqlite');
});

/** Spans leave only at the stop, so every test also shows that a stop flushes them. */
function start(env = {}) {
  const settings = { DATABASE_URL: database.url, OTEL_BSP_SCHEDULE_DELAY: '600000' };
  return launch({ ...settings, ...collector.settings, ...env });
}

async function stop(api) {
  expect((await api.kill('SIGTERM')).code).toBe(0);
}

async function scratchFile(name, content) {
  const path = `${database.path}.${name}`;
  await writeFile(path, content);
  return path;
}

describe('tracing', () => {
  it("continues the caller's trace to each provider, with no address or content", async () => {
    const refusal = { code: 451, text: 'No room for ada@example.com' };
    const down = await closing(startSmtpFake({ behave: () => refusal }));
    const backup = await closing(startSmtpFake());
    const api = await start({ EMAIL_FROM, SMTP_URL: down.url, SMTP_URL_2: backup.url });

    const { id, deliveries } = await api.send(email({ metadata: { order: 'zebra' } }), TRACED);
    await stop(api);

    expect(pathsOf(collector.spans)).toEqual([
      'caller > accept',
      'caller > accept > deliver email',
      'caller > accept > deliver email > attempt smtp',
      'caller > accept > deliver email > attempt smtp_2',
    ]);
    const named = (name) => collector.spans.find((span) => span.name === name);
    expect(named('deliver email')).toMatchObject({
      resource: { 'service.name': 'nest-notify' },
      attributes: {
        'notify.notification.id': id,
        'notify.delivery.id': deliveries[0].id,
        'notify.status': 'sent',
      },
    });
    expect(named('attempt smtp').status).toEqual({ code: ERROR, message: 'retryable' });
    expect(named('attempt smtp_2').status.code).not.toBe(ERROR);
    expect(BigInt(named('attempt smtp_2').startTimeUnixNano) / 1_000_000n).toBe(
      BigInt(Date.parse(deliveries[0].attempts[1].startedAt)),
    );
    expect(collector.raw).not.toMatch(/Ada|example\.com|shipped|zebra/);
  });

  it('keeps one trace across a restart, even when the caller began none', async () => {
    const smtp = await closing(startSmtpFake({ behave: () => ({ code: 421 }) }));
    const env = { EMAIL_FROM, ...smtp.settings, RETRY_BASE_MS: '200' };
    const before = await start({ ...env, OTEL_SERVICE_NAME: 'before' });
    const { id } = await before.accept(email());
    await before.reaches(id, ({ deliveries }) => deliveries[0].attempts.length > 0);
    await stop(before);

    smtp.behave = () => 'accept';
    const after = await start({ ...env, OTEL_SERVICE_NAME: 'after' });
    await after.reaches(id, 'sent');
    await stop(after);

    expect([...new Set(pathsOf(collector.spans))]).toEqual([
      'accept',
      'accept > deliver email',
      'accept > deliver email > attempt smtp',
    ]);
    const servicesOf = (test) =>
      collector.spans.filter(test).map(({ resource }) => resource['service.name']);
    expect(servicesOf(({ name }) => name === 'accept')).toEqual(['before']);
    expect(servicesOf(({ attributes }) => attributes['notify.outcome'] === 'sent')).toEqual([
      'after',
    ]);
  });

  it('follows a caller that does not sample, and starts afresh on a bad header', async () => {
    const api = await start({ OTEL_EXPORTER_OTLP_ENDPOINT: `${collector.url}/v1/traces/` });

    await api.send(sms(), { traceparent: `00-${TRACE_ID}-${CALLER_SPAN_ID}-00` });
    await api.send(sms(), { traceparent: `00-${'0'.repeat(32)}-${CALLER_SPAN_ID}-01` });
    await api.send(sms(), { traceparent: 'nonsense' });
    await stop(api);

    expect(pathsOf(collector.spans)).toEqual([...SMS_TRACE, ...SMS_TRACE].sort());
  });

  it('samples a trace whole or not at all', async () => {
    const api = await start({
      OTEL_TRACES_SAMPLER: 'parentbased_traceidratio',
      OTEL_TRACES_SAMPLER_ARG: '0.5',
    });

    await Promise.all(Array.from({ length: 40 }, () => api.send(sms())));
    await stop(api);

    const traces = new Set(collector.spans.map(({ traceId }) => traceId)).size;
    expect(traces).toBeGreaterThan(0);
    expect(traces).toBeLessThan(40);
    expect(pathsOf(collector.spans)).toEqual(SMS_TRACE.flatMap((path) => Array(traces).fill(path)));
  });

  it('sends, warns and stops cleanly while the collector refuses', async () => {
    const api = await start({ OTEL_EXPORTER_OTLP_ENDPOINT: `${collector.url}/wrong` });

    expect((await api.send(sms())).status).toBe('sent');
    await stop(api);

    expect(api.output()).toContain('Spans do not reach OTEL_EXPORTER_OTLP_ENDPOINT');
  });

  it('posts protobuf to the traces endpoint, and names a variable that it cannot follow', async () => {
    const api = await start({
      OTEL_EXPORTER_OTLP_ENDPOINT: `${collector.url}/wrong`,
      OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${collector.url}/v1/traces`,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf',
      OTEL_TRACES_EXPORTER: 'otlp,zipkin',
    });

    const { id } = await api.send(sms());
    await stop(api);

    expect(collector.spans).toEqual([]);
    expect(collector.raw).toContain(id);
    expect(api.output()).toContain('OTEL_TRACES_EXPORTER=zipkin is not supported');
  });

  it('loads the SDK only when it is on', async () => {
    const spy = await scratchFile(
      'spy.cjs',
      `process.on('exit', () => require('fs').writeSync(2,
         Object.keys(require.cache).filter((path) => path.includes('telemetry/sdk')).join()))`,
    );
    const loadsSdk = async (env) => {
      const api = await start({ NODE_OPTIONS: `--require ${spy}`, ...env });
      await api.send(sms(), TRACED);
      await stop(api);
      return api.output().includes('@opentelemetry/sdk');
    };

    expect(await loadsSdk({ OTEL_EXPORTER_OTLP_ENDPOINT: '' })).toBe(false);
    expect(await loadsSdk({ OTEL_SDK_DISABLED: 'true' })).toBe(false);
    expect(await loadsSdk({})).toBe(true);
  });
});

it('lets nothing that a plugin reports into a label or a span', async () => {
  const PLUGINS = await scratchFile(
    'plugin.mjs',
    `export default {
       async chat(user, message, { onAttempt }) {
         onAttempt({ provider: user.name, outcome: message, startedAt: Date.now(), durationMs: NaN });
         return { provider: user.email };
       },
     };`,
  );
  const api = await start({ PLUGINS });

  await api.send(email({ method: 'chat' }));
  const samples = await scrape(api);
  await stop(api);

  expect(samples['notify_attempts_total{method="chat",provider="chat",outcome="sent"}']).toBe(1);
  expect(pathsOf(collector.spans)).toContain('accept > deliver chat > attempt chat');
  expect(JSON.stringify(samples) + collector.raw).not.toMatch(/Ada|example\.com|shipped/);
});

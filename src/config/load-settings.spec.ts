import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { EMAIL_VENDORS } from '../channels/email/vendors.js';
import { SMS_VENDORS } from '../channels/sms/vendors.js';
import { CATALOG } from './catalog.js';
import { parseSettings, readEnvironment, SettingsError } from './load-settings.js';

const PEM = '-----BEGIN PRIVATE KEY-----\nAAAA\nBB==\n-----END PRIVATE KEY-----\n';
const TWILIO = { TWILIO_ACCOUNT_SID: 'AC1', TWILIO_AUTH_TOKEN: 't', TWILIO_FROM: '+15005550006' };

let directory;
beforeEach(() => (directory = mkdtempSync(join(tmpdir(), 'settings-'))));
afterEach(() => rmSync(directory, { recursive: true }));

function file(name, content) {
  writeFileSync(join(directory, name), content);
  return join(directory, name);
}

function problemsOf(env) {
  try {
    parseSettings(env);
    return [];
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    return error.problems;
  }
}

describe('readEnvironment', () => {
  it('puts real variables over the file, unless they are empty', () => {
    file('.env', Buffer.from('\uFEFFPORT=1\r\nHOST=a\r\nROLE=api\r\n', 'utf16le'));
    const env = { PORT: '"2"', HOST: '', ROLE: ' ', OTHER: '"x"' };
    expect(readEnvironment(directory, env)).toEqual({
      PORT: '2',
      HOST: 'a',
      ROLE: 'api',
      OTHER: '"x"',
    });
  });

  it("leaves a vendor's variables as they are until a failover chain names it", () => {
    file('.env', 'SES_REGION=${AWS_REGION}\nresend_api_key=a');
    expect(readEnvironment(directory, {})).toEqual({
      SES_REGION: '${AWS_REGION}',
      resend_api_key: 'a',
    });
    expect(readEnvironment(directory, { EMAIL_PROVIDERS: 'Resend' }).RESEND_API_KEY).toBe('a');
    expect(() => readEnvironment(directory, { EMAIL_PROVIDERS: 'smtp,ses' })).toThrow(
      'not expanded',
    );
  });

  it('needs no file', () => {
    expect(readEnvironment(directory, { PORT: '2' })).toEqual({ PORT: '2' });
  });

  it('refuses a file that it cannot decode', () => {
    file('.env', Buffer.from('EMAIL_FROM=Jörg <j@example.com>', 'latin1'));
    expect(() => readEnvironment(directory, {})).toThrow(SettingsError);
  });
});

describe('parseSettings', () => {
  it('has defaults for everything', () => {
    expect(parseSettings({ PORT: '', SMTP_HOST: ' ' })).toMatchObject({
      production: false,
      tracing: { protobuf: false, errors: [] },
      host: '127.0.0.1',
      port: 3000,
      role: 'all',
      logLevel: 'info',
      database: { engine: 'sqlite', path: resolve('data/notify.db') },
      retentionDays: 30,
      bounceSuppressionDays: 14,
      defaultMethod: 'email',
      plugins: [],
      apiKeys: [],
      adminKeys: [],
      webhookBacklogLimit: 1_000_000,
      rateLimit: 20_000,
      backlogLimit: 5_000_000,
      channels: { email: {}, sms: {}, push: {}, sendTimeoutMs: 30_000, breakerCooldownMs: 5000 },
      delivery: {
        retryBaseMs: 1000,
        retryMaxAttempts: 60,
        sendTimeoutMs: 30_000,
        concurrency: { email: 8, sms: 16, push: 64, '*': 16 },
        rates: {},
      },
    });
  });

  it('reads values as people type them', () => {
    const settings = parseSettings({
      NODE_ENV: 'Production',
      PORT: ' "0" ',
      ROLE: 'Worker',
      DATABASE_URL: 'postgresql://ada@/notify?host=/run/postgresql',
      PUBLIC_URL: 'https://example.com/notify/',
      DEFAULT_METHOD: 'Slack',
      PLUGINS: './a.js, b.js,',
      API_KEYS: 'Billing:a:b, billing : c',
      WEBHOOK_URL: 'https://example.com/@hooks',
      WEBHOOK_SECRET: 'whsec_YQ==, whsec_YWJj',
      TRANSPORT_URL: 'AMQPS://u:p%23@broker/vhost',
      RETRY_BASE_MS: '20',
    });
    expect(settings).toMatchObject({
      production: true,
      port: 0,
      role: 'worker',
      database: { engine: 'postgres', poolSize: 10 },
      defaultMethod: 'slack',
      plugins: [resolve('a.js'), resolve('b.js')],
      apiKeys: [
        { name: 'billing', secret: 'a:b' },
        { name: 'billing', secret: 'c' },
      ],
      webhook: { url: 'https://example.com/@hooks', secrets: ['whsec_YQ==', 'whsec_YWJj'] },
      transportUrl: 'amqps://u:p%23@broker/vhost',
      channels: { publicUrl: 'https://example.com/notify', sandbox: false, breakerCooldownMs: 100 },
    });
  });

  it.each([
    ['sqlite:a.db', resolve('a.db')],
    ['sqlite://./a.db', resolve('a.db')],
    ['sqlite:///var/a.db', resolve('/var/a.db')],
    ['sqlite:~/a.db', join(homedir(), 'a.db')],
  ])('resolves %s', (DATABASE_URL, path) => {
    expect(parseSettings({ DATABASE_URL }).database).toEqual({ engine: 'sqlite', path });
  });

  it('reads providers, their backups and their rates', () => {
    const { channels, delivery } = parseSettings({
      SMTP_URL: 'smtp://ada@relay:587',
      SMTP_PASS: ' p#ss ',
      SMTP_SECURE: 'False',
      SMTP_MAX_CONNECTIONS: '3',
      SMTP_HOST_2: 'backup',
      SMTP_USER_2: 'bob',
      SMTP_PASS_2_FILE: file('pass', 'second\r\n'),
      SMTP_RATE_2: '0.5',
      ...TWILIO,
      TWILIO_RATE: '1',
      SMS_DEFAULT_COUNTRY: 'gb',
      FCM_CREDENTIALS: file('fcm.json', '\uFEFF{"project_id": "p"}'),
      VAPID_PUBLIC_KEY: 'pub',
      VAPID_PRIVATE_KEY: 'priv',
      VAPID_SUBJECT: 'mailto:ops@example.com',
      WEB_PUSH_ALLOWED_HOSTS: '*.Example.com, push.test',
      WEB_PUSH_RATE: '50',
    });
    expect(channels).toMatchObject({
      email: {
        smtp: [
          { url: 'smtp://ada@relay:587', pass: ' p#ss ', secure: false, maxConnections: 3 },
          { host: 'backup', user: 'bob', pass: 'second' },
        ],
      },
      sms: {
        twilio: [{ accountSid: 'AC1', authToken: 't', from: '+15005550006' }],
        defaultCountry: 'GB',
      },
      push: {
        fcm: { credentials: { project_id: 'p' } },
        webPush: { privateKey: 'priv', allowedHosts: ['*.example.com', 'push.test'] },
      },
    });
    expect(delivery.rates).toEqual({ smtp_2: 0.5, twilio: 1, webpush: 50 });
    expect(delivery.concurrency.email).toBe(3);
  });

  it('reads a PEM key however it is given', () => {
    const dkim = { DKIM_DOMAIN: 'example.com', DKIM_SELECTOR: 's' };
    const forms = [PEM, PEM.replaceAll('\n', '\\n'), PEM.replaceAll('\n', ' '), file('key', PEM)];
    for (const DKIM_PRIVATE_KEY of forms) {
      expect(parseSettings({ ...dkim, DKIM_PRIVATE_KEY }).channels.email.dkim.privateKey).toBe(PEM);
    }
  });

  it.each([
    [{ PORT: '65536' }, 'PORT must be a whole number'],
    [{ BACKLOG_LIMIT: '5.000' }, 'BACKLOG_LIMIT must be a whole number'],
    [{ RETENTION_DAYS: '0' }, 'RETENTION_DAYS must be a whole number from 1'],
    [{ FCM_RATE: '0,5' }, 'FCM_RATE must be a number'],
    [{ SANDBOX: 'maybe' }, 'SANDBOX must be true or false'],
    [{ DEFAULT_METHOD: 'mail' }, 'DEFAULT_METHOD must be'],
    [{ ROLE: 'api' }, 'ROLE other than all needs PostgreSQL'],
    [{ DATABASE_URL: 'sqlite::memory:' }, 'not durable'],
    [{ DATABASE_URL: 'mysql://db' }, 'DATABASE_URL must be sqlite:'],
    [{ API_KEYS: 'a:1,bare' }, 'API_KEYS entry 2 must be name:secret'],
    [{ API_KEYS: 'a:1;b:2' }, 'looks like two keys'],
    [{ API_KEYS: 'a:1,b:1' }, 'API_KEYS entry 1 shares its secret with entry 2'],
    [{ API_KEYS: 'a:1', ADMIN_KEY: '1' }, 'shares its secret with ADMIN_KEY'],
    [{ ADMIN_KEY: 'a', ADMIN_KEY_FILE: 'b' }, 'ADMIN_KEY and ADMIN_KEY_FILE are both set'],
    [{ ADMIN_KEY_FILE: 'absent' }, 'ADMIN_KEY_FILE must be the path of a readable file (ENOENT)'],
    [{ SMTP_URL: 'smtp://a', SMTP_HOST: 'b' }, 'SMTP_URL and SMTP_HOST are both set'],
    [{ SMTP_URL: 'smtp://ada:12#34@relay' }, 'write # as %23'],
    [{ SMTP_URL: 'smtp://ada:12/34@relay' }, '/ as %2F'],
    [{ SMTP_URL: 'smtp://ada@relay' }, 'SMTP_PASS is required with SMTP_URL'],
    [{ SMTP_HOST: 'relay:587' }, 'SMTP_HOST must be a host name'],
    [{ SMTP_HOST: 'a', SMTP_USER: 'u' }, 'SMTP_PASS is required with SMTP_USER'],
    [{ SMTP_PORT: '587' }, 'SMTP_URL or SMTP_HOST is required with SMTP_PORT'],
    [{ SMTP_HOST: 'a', SMTP_HOST_3: 'c' }, 'SMTP_HOST_3 is a backup, but no SMTP_URL_2 or'],
    [{ SMTP_HOST_1: 'a' }, 'SMTP_HOST_1 must be written SMTP_HOST'],
    [{ smtp_host: 'a' }, 'smtp_host must be written SMTP_HOST'],
    [{ APNS_KEY_2: 'a' }, 'only SMTP and Twilio have backups'],
    [{ ...TWILIO, TWILIO_FROM: '' }, 'TWILIO_FROM or TWILIO_MESSAGING_SERVICE_SID is required'],
    [{ ...TWILIO, TWILIO_API_KEY: 'SK1' }, 'TWILIO_API_SECRET is required with TWILIO_API_KEY'],
    [{ EMAIL_PROVIDERS: 'smtp' }, 'SMTP_URL or SMTP_HOST is required with smtp in EMAIL_PROVIDERS'],
    [{ SMTP_HOST: 'a', EMAIL_PROVIDERS: 'smtp,smtp_2' }, 'SMTP_HOST_2 is required with smtp_2 in'],
    [{ SMTP_HOST: 'a', EMAIL_PROVIDERS: 'smtp,SMTP' }, 'EMAIL_PROVIDERS entry 2 repeats entry 1'],
    [{ EMAIL_PROVIDERS: 'twilio' }, 'EMAIL_PROVIDERS entry 1 must be one of smtp, smtp_2'],
    [{ SMS_PROVIDERS: 'twilio twilio_2' }, 'with commas between entries'],
    [{ APNS_KEY: PEM }, 'APNS_TOPIC is required with APNS_KEY'],
    [{ WEBHOOK_URL: 'https://example.com' }, 'WEBHOOK_SECRET is required with WEBHOOK_URL'],
    [{ WEBHOOK_SECRET: 'plain' }, 'WEBHOOK_SECRET entry 1 must be whsec_'],
    [{ TRANSPORT_URL: 'redis://a' }, 'TRANSPORT_URL must start with tcp://'],
  ])('refuses %j', (env, message) => {
    expect(problemsOf(env)).toContainEqual(expect.stringContaining(message));
  });

  it('refuses an empty secret file, which would leave the service without its key', () => {
    expect(problemsOf({ ADMIN_KEY_FILE: file('key', '\n') })).toEqual([
      'ADMIN_KEY_FILE names an empty file',
    ]);
  });

  it('leaves variables of other programs alone', () => {
    expect(problemsOf({ host: 'x', PORT_80: 'x', SMTP_SERVICE_HOST: 'x' })).toEqual([]);
  });

  it('reports every problem at once and quotes no value', () => {
    const names = Object.keys(CATALOG);
    const direct = problemsOf(Object.fromEntries(names.map((name) => [name, '{hunter2 é'])));
    // A vendor's settings are read only once its failover chain names it.
    const lineOf = (vendors) => vendors.map(({ name }) => name).join();
    const lines = { EMAIL_PROVIDERS: lineOf(EMAIL_VENDORS), SMS_PROVIDERS: lineOf(SMS_VENDORS) };
    const missing = (some) => Object.fromEntries(some.map((name) => [`${name}_FILE`, 'hunter2']));
    const files = [
      ...problemsOf({ ...missing(names.filter((name) => !(name in lines))), ...lines }),
      ...problemsOf(missing(Object.keys(lines))),
    ];
    expect(direct.join()).toMatch(/SMTP_URL.*FCM_CREDENTIALS.*ROLE.*API_KEYS.*TRANSPORT_URL/);
    expect(names.filter((name) => !files.join().includes(`${name}_FILE must`))).toEqual([]);
    expect([...direct, ...files].join()).not.toContain('hunter2');
  });
});

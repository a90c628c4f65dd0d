import { CATALOG } from './catalog.js';
import { misspellingsIn, settingMeantBy } from './misspellings.js';

it.each(
  Object.entries({
    SMPT_URL: 'SMTP_URL',
    SMPT_URL_2: 'SMTP_URL_2',
    SMTP_URL2: 'SMTP_URL_2',
    SMPT_PASS_FILE: 'SMTP_PASS_FILE',
    SMTPURL: 'SMTP_URL',
    'smtp-url': 'SMTP_URL',
    SMTP_PASSWORD: 'SMTP_PASS',
    SMTP_FROM: 'EMAIL_FROM',
    MAIL_HOST: 'SMTP_HOST',
    MAIL_FROM_ADDRESS: 'EMAIL_FROM',
    FROM_EMAIL: 'EMAIL_FROM',
    TWILLIO_AUTH_TOKEN: 'TWILIO_AUTH_TOKEN',
    TWILIO_SID: 'TWILIO_ACCOUNT_SID',
    TWILIO_PHONE_NUMBER: 'TWILIO_FROM',
    API_KEY: 'API_KEYS',
    ADMIN_TOKEN: 'ADMIN_KEY',
    DATABSE_URL: 'DATABASE_URL',
    DB_URL: 'DATABASE_URL',
    PLUGIN: 'PLUGINS',
    PROT: 'PORT',
    OTEL_EXPORTER_OTLP_ENDPONT: 'OTEL_EXPORTER_OTLP_ENDPOINT',
  }),
)('takes %s for %s', (typed, meant) => {
  expect(settingMeantBy(typed, CATALOG)).toBe(meant);
});

it('says nothing of our settings, of empty variables, or of what other programs set', () => {
  const others = `HOME HOSTNAME HOSTTYPE PATH PWD USER MAIL LOGNAME ROOT POST SHELL SHLVL TERM TZ CI
    LANG NODE_OPTIONS NODE_PATH NODE_VERSION NODE NODE_EXTRA_CA_CERTS WEB_CONCURRENCY PGHOST PGPORT
    POSTGRES_PASSWORD REDIS_URL AWS_REGION AWS_ACCESS_KEY_ID SSH_AUTH_SOCK SSL_CERT_FILE DYNO
    KUBERNETES_PORT SMTP_SERVICE_HOST SMTP_PORT_25_TCP NOTIFY_URL NOTIFY_API_KEY SLACK_WEBHOOK_URL
    OTEL_SERVICE_NAME OTEL_LOG_LEVEL OTEL_EXPORTER_OTLP_TRACES_ENDPOINT npm_config_loglevel
    SMTP_URL_2 ADMIN_KEY_FILE`.split(/\s+/);
  const env = Object.fromEntries([...others, ...Object.keys(CATALOG)].map((name) => [name, 'x']));
  expect(misspellingsIn({ ...env, SMPT_URL: ' ' }, CATALOG)).toEqual([]);
});

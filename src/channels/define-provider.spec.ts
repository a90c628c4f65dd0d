import { Logger } from '@nestjs/common';
import { startSmtpFake } from '../../test/fakes/smtp.js';
import { afterTest, closing } from '../../test/support/cleanup.js';
import { TestClock } from '../../test/support/test-clock.js';
import { leaseMs } from '../config/deadlines.js';
import { idleProvidersIn } from '../config/idle-providers.js';
import { parseSettings } from '../config/load-settings.js';
import { defineProvider } from './define-provider.js';
import { EmailNotificationStrategy } from './email/email.strategy.js';
import { SmsNotificationStrategy } from './sms/sms.strategy.js';

const acme = (changes = {}) =>
  defineProvider({
    name: 'acme',
    channel: 'email',
    settings: { key: { name: 'ACME_KEY', secret: true } },
    requires: ['key'],
    create: () => ({ send() {} }),
    ...changes,
  });
const fails = (error) => () => Promise.reject(error);

async function attemptsWith(send) {
  Logger.overrideLogger(false);
  const smtp = await closing(startSmtpFake());
  const env = {
    ...smtp.settings,
    EMAIL_FROM: 'shop@example.com',
    EMAIL_PROVIDERS: 'acme,smtp',
    ACME_KEY: 'hunter2',
  };
  const clock = new TestClock();
  const { channels } = parseSettings(env, [acme({ create: () => ({ send: () => send(clock) }) })]);
  const strategy = new EmailNotificationStrategy({ ...channels, clock });
  afterTest(() => strategy.onApplicationShutdown());
  const attempts = [];
  const onAttempt = ({ provider, outcome, error }) =>
    attempts.push([provider, outcome, error?.message].filter(Boolean).join(' '));
  await strategy
    .send({ email: 'ada@example.com' }, 'Your code is 480913', { onAttempt })
    .catch(() => {});
  return attempts;
}

describe("a provider of the user's own", () => {
  it.each([
    ['gives nothing', () => {}, ['acme sent']],
    ['gives nonsense', () => ({ provider: 'other', warning: 7 }), ['acme sent 7']],
    [
      'names a kind',
      fails({ kind: 'misconfigured', message: 'Not hunter2' }),
      ['acme misconfigured Not …', 'smtp sent'],
    ],
    ['names none', fails(new Error('Lost 480913')), ['acme uncertain Lost …']],
    [
      'could not connect',
      fails(new TypeError('fetch failed', { cause: { code: 'ECONNREFUSED' } })),
      ['acme retryable Could not connect to acme (ECONNREFUSED)', 'smtp sent'],
    ],
    [
      'ignores its deadline',
      (clock) => new Promise(() => clock.advance(30_000)),
      ['acme uncertain acme did not answer in time'],
    ],
  ])('that %s is held to the contract', async (_what, send, expected) => {
    expect(await attemptsWith(send)).toEqual(expected);
  });

  it('has settings, a rate and a share of the lease', () => {
    const parse = (env) => parseSettings({ SMTP_HOST: 'localhost', ...env }, [acme()]);
    const settings = parse({ EMAIL_PROVIDERS: 'smtp, Acme', ACME_KEY: ' k ', ACME_RATE: '2' });
    expect(settings).toMatchObject({
      channels: { email: { acme: { key: 'k' } } },
      delivery: { rates: { acme: 2 } },
    });
    expect(leaseMs(settings)).toBeGreaterThan(leaseMs(parse({})) + 30_000);
    expect(() => parse({ EMAIL_PROVIDERS: 'acme' })).toThrow('ACME_KEY is required with acme in');
  });

  it('needs no settings in the library, and replaces the built-in one of the same name', async () => {
    const send = async ({ to, text }) => ({ providerMessageId: `${to} ${text}` });
    const vendors = [defineProvider({ name: 'vonage', channel: 'sms', create: () => ({ send }) })];
    const strategy = new SmsNotificationStrategy({ vendors, sms: { providers: ['vonage'] } });
    expect(await strategy.send({ phone: '+12025550143' }, 'Hi')).toEqual({
      provider: 'vonage',
      providerMessageId: '+12025550143 Hi',
    });
  });

  it.each([
    [{ name: 'Acme Mail' }, 'lower-case'],
    [{ name: 'smtp' }, 'taken'],
    [{ channel: 'fax' }, 'email or sms'],
    [{ create: undefined }, 'create(options)'],
    [{ settings: { key: 'ACME_KEY' } }, 'settings.key needs a name'],
    [{ requires: ['token'] }, '"token" is not one of its settings'],
    [{ receipts: { options: ['key'] } }, 'reader(options)'],
  ])('is refused with %j', (changes, message) => {
    expect(() => acme(changes)).toThrow(message);
  });
});

describe('a vendor that no failover chain names', () => {
  it.each([
    [
      { RESEND_API_KEY: 're 1', resend_base_url: 'x', RESEND_API_KEY_2: 'x' },
      /^RESEND_API_KEY is set, .* EMAIL_PROVIDERS/,
    ],
    [{ MAILGUN_API_KEY_FILE: '/absent' }, /^MAILGUN_API_KEY is set/],
    [
      { SENDGRID_WEBHOOK_PUBLIC_KEY: 'change-me' },
      /^SENDGRID_WEBHOOK_PUBLIC_KEY must be .* takes nothing$/,
    ],
  ])('neither sends nor stops the start, and is pointed out: %j', (env, warning) => {
    const settings = parseSettings(env);
    expect(settings).toEqual(parseSettings({}));
    expect(idleProvidersIn(env, settings)).toEqual([expect.stringMatching(warning)]);
  });

  it('may be a backup that was left out, but not one that only reports', () => {
    const env = {
      SMTP_HOST: 'a',
      SMTP_HOST_2: 'b',
      EMAIL_PROVIDERS: 'smtp',
      POSTMARK_WEBHOOK_SECRET: 's',
    };
    expect(idleProvidersIn(env, parseSettings(env))).toEqual([
      expect.stringMatching(/^SMTP_HOST_2 is set, .* through smtp_2 /),
    ]);
  });
});

import { inspect } from 'node:util';
import { Logger } from '@nestjs/common';
import { startSmtpFake } from '../../../../test/fakes/smtp.js';
import { afterTest, closing } from '../../../../test/support/cleanup.js';
import { startReceiver } from '../../../../test/support/providers.js';
import { TestClock } from '../../../../test/support/test-clock.js';
import { EmailNotificationStrategy } from '../email.strategy.js';
import { defaultClientName } from './client-name.js';
import { resolveRelay } from './relay.js';

const user = 'shop@example.com';
const client = { user, oauthClientId: 'app', oauthClientSecret: 'app-secret' };

beforeAll(() => Logger.overrideLogger(false));

async function start(options = {}) {
  const clock = new TestClock();
  const valid = new Set();
  const smtp = await closing(
    startSmtpFake({ tls: 'starttls', auth: { user, takesToken: (token) => valid.has(token) } }),
  );
  const issuer = await startReceiver();
  issuer.answer = () => {
    const number = issuer.requests.length;
    valid.add(`access-${number}`);
    const grant = { access_token: `access-${number}`, refresh_token: `refresh-${number}` };
    return [200, {}, JSON.stringify({ ...grant, expires_in: 3600 })];
  };
  const relay = { ...smtp.options, ...client, oauthTokenUrl: issuer.url, ...options };
  const strategy = new EmailNotificationStrategy({ clock, email: { smtp: [relay] } });
  afterTest(() => strategy.onApplicationShutdown());
  const send = () => strategy.send({ email: 'ada@example.com' }, 'Hi').catch((error) => error);
  const forms = () =>
    issuer.requests.map(({ body }) => Object.fromEntries(new URLSearchParams(body)));
  return { clock, valid, smtp, issuer, strategy, send, forms };
}

describe('OAuth', () => {
  it('shares one token among its connections, and renews it before it runs out', async () => {
    const { clock, smtp, strategy, send, forms } = await start({ oauthRefreshToken: 'first' });
    await Promise.all([send(), send(), send()]);
    expect(smtp.mails).toMatchObject(Array(3).fill({ user, from: user, secure: true }));
    const form = { grant_type: 'refresh_token', client_id: 'app', client_secret: 'app-secret' };
    expect(forms()).toEqual([{ ...form, refresh_token: 'first' }]);

    clock.advance(3_400_000);
    expect(await strategy.verify()).toMatchObject([{ ok: true }]);
    expect(forms()[1]).toEqual({ ...form, refresh_token: 'refresh-1' });
  });

  it('gets a new token when the relay refuses the old one', async () => {
    const { valid, strategy, send, forms } = await start({ oauthScope: 'mail' });
    await strategy.verify();
    valid.clear();
    expect(await send()).toMatchObject({ provider: 'smtp' });
    expect(forms()).toMatchObject(
      Array(2).fill({ grant_type: 'client_credentials', scope: 'mail' }),
    );
  });

  it('mentions neither a password nor the token when the relay rejects every token', async () => {
    const { smtp, send } = await start();
    smtp.behave = ({ stage }) =>
      stage === 'auth' ? { code: 535, text: 'Not access-2' } : 'accept';
    const error = await send();
    expect(error).toMatchObject({
      kind: 'misconfigured',
      message: expect.stringContaining('OAuth'),
    });
    expect(inspect(error)).not.toMatch(/SMTP_PASS|access-2/);
  });

  it.each([
    [400, 'invalid_grant', 'misconfigured', /invalid_grant.*SMTP_OAUTH_REFRESH_TOKEN/],
    [401, 'invalid_client', 'misconfigured', /invalid_client.*SMTP_OAUTH_CLIENT_SECRET/],
    [503, 'busy', 'retryable', /503/],
  ])('takes %i %s from the token service as %s', async (status, error, kind, message) => {
    const { issuer, send } = await start({ oauthRefreshToken: 'first' });
    issuer.answer = () => [status, {}, JSON.stringify({ error })];
    expect(await send()).toMatchObject({ kind, message: expect.stringMatching(message) });
  });

  it('is suggested when password login is off', async () => {
    const text = '5.7.139 Authentication unsuccessful, basic authentication is disabled.';
    const { smtp, send } = await start({ oauthClientId: undefined, pass: 'secret' });
    smtp.behave = ({ stage }) => (stage === 'connect' ? { code: 535, text } : 'accept');
    expect((await send()).message).toMatch(/so use OAuth \(SMTP_OAUTH_CLIENT_ID\)$/);
  });

  it('knows Gmail and Microsoft 365, and sends no secret in clear', () => {
    const resolve = (options) => resolveRelay({ ...client, ...options }, 0);
    expect(resolve({ host: 'smtp.gmail.com', oauthRefreshToken: 'r' })).toMatchObject({
      requireTLS: true,
      maxConnections: 8,
      auth: { oauth: { tokenUrl: 'https://oauth2.googleapis.com/token' } },
    });
    const url = 'smtp://SMTP.Office365.com';
    expect(resolve({ url, oauthTokenUrl: 'https://example.com' })).toMatchObject({
      maxConnections: 3,
      auth: { oauth: { scope: 'https://outlook.office365.com/.default' } },
    });
    expect(() => resolve({ url })).toThrow('SMTP_OAUTH_TOKEN_URL');
    expect(() => resolve({ url, oauthTokenUrl: 'http://example.com' })).toThrow('https');
  });
});

describe('the name in EHLO', () => {
  it.each([
    ['web1.example.net', 'Shop <a@example.com>', 'web1.example.net'],
    ['3f4e5a6b7c8d', 'Shop <a@example.com>', 'example.com'],
    ['Adas-Laptop.local', 'a@bücher.example', 'xn--bcher-kva.example'],
    ['10.0.0.1', 'notify@localhost', 'nest-notify.localdomain'],
  ])('on %s, sending as %s, is %s', (machine, from, name) => {
    expect(defaultClientName([from], machine)).toBe(name);
  });

  it('can be set', async () => {
    const { smtp, send } = await start({ name: 'mail.example.org' });
    await send();
    expect(smtp.mails).toMatchObject([{ clientName: 'mail.example.org' }]);
    expect(() => resolveRelay({ host: 'relay', name: 'my box' }, 1)).toThrow('SMTP_NAME_2');
  });
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { email, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { cli } from '../support/run.js';
import { until } from '../support/until.js';
import { PASSWORD, startDovecot } from './dovecot.js';
import { startPostfix } from './postfix.js';

const PATIENCE = { timeoutMs: 90_000, intervalMs: 100 };

async function start(engine?) {
  const postfix = await closing(startPostfix());
  const dovecot = await closing(startDovecot(postfix.maildir('shop')));
  const env = {
    DATABASE_URL: (await emptyDatabase(engine)).url,
    ADMIN_KEY: 'admin-key',
    EMAIL_FROM: 'shop@example.com',
    SMTP_URL: postfix.trustingUrl,
    SMTP_CA: postfix.ca,
    BOUNCE_IMAP_URL: dovecot.url,
    BOUNCE_IMAP_CA: dovecot.ca,
  };
  return { postfix, dovecot, env };
}

async function bounceOf(api, address, extra = {}) {
  const { id } = await api.accept(
    email({ user: { email: address, phone: '+12025550143' }, ...extra }),
  );
  await until(async () => (await api.read(id)).deliveries[0].status === 'failed', PATIENCE);
  return api.ended(id);
}

/** Each mail's subject, and whether it is marked as read. A Maildir keeps flags in file names. */
function contentsOf(maildir) {
  const files = ['new', 'cur'].flatMap((folder) =>
    readdirSync(join(maildir, folder)).map((name) => join(maildir, folder, name)),
  );
  const subjectOf = (file) => /^Subject: (\w+)/m.exec(readFileSync(file, 'utf8'))[1];
  return files
    .map((file) => `${subjectOf(file)} ${/:2,\w*S/.test(file) ? 'read' : 'unread'}`)
    .sort();
}

it("reads Postfix's bounces from Dovecot on one replica, and on the other when that stops", async () => {
  const { postfix, dovecot, env } = await start('postgres');
  const logins = () => dovecot.log().match(/Login: .*TLS/g)?.length ?? 0;
  const first = await launch(env);
  await until(() => logins() === 1);
  const second = await launch({ ...env, BOUNCE_IMAP_URL: dovecot.startTlsUrl });
  await second.send(email({ user: { email: 'shop@example.com' }, message: 'Hello' }));

  const ended = await bounceOf(second, 'nobody@example.com', {
    fallback: ['sms'],
    sensitive: true,
  });
  expect(statusesOf(ended)).toEqual(['email failed', 'sms sent']);
  expect(ended.deliveries[0].error).toMatchObject({
    code: 'hard_bounce',
    message: expect.stringContaining('unknown user'),
  });
  expect((await second.send(email({ user: { email: 'nobody@example.com' } }))).status).toBe(
    'suppressed',
  );
  expect(logins()).toBe(1);

  expect((await first.kill('SIGTERM')).code).toBe(0);
  expect((await bounceOf(second, 'andré@example.com')).deliveries[0].error.code).toBe(
    'hard_bounce',
  );
  expect(logins()).toBe(2);
  const contents = () => contentsOf(postfix.maildir('shop')).join();
  await until(() => contents() === 'Hello unread,Undelivered read,Undelivered read');
}, 240_000);

it('has doctor say what is wrong with the mailbox, and never the password', async () => {
  const { dovecot, env } = await start();
  const cases = [
    [{}, /^ok .*INBOX/],
    [{ BOUNCE_IMAP_URL: dovecot.url.replace('w0rd', 'w0rd2') }, /^problem .*login was refused/],
    [{ BOUNCE_IMAP_URL: `${dovecot.url}/Nowhere` }, /^problem .*no such folder/],
    [{ BOUNCE_IMAP_CA: '' }, /^problem .*BOUNCE_IMAP_CA/],
  ];
  for (const [changes, expected] of cases) {
    const { json, stdout } = await cli(['doctor', '--json'], { env: { ...env, ...changes } });
    const { result, detail } = json.findings.find(({ subject }) => subject === 'bounces');
    expect(`${result} ${detail}`).toMatch(expected);
    expect(stdout).not.toContain(PASSWORD.slice(-4));
  }
}, 120_000);

import { readdirSync } from 'node:fs';
import { startApnsFake } from '../fakes/apns.js';
import { startFcmFake } from '../fakes/fcm.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { startWebPushFake } from '../fakes/web-push.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { httpStub } from '../support/http-stub.js';
import { cli, folderWith } from '../support/run.js';
import { service } from '../support/service.js';

const SOUND = { ADMIN_KEY: 'a'.repeat(16), PUBLIC_URL: 'https://notify.example.com' };

async function doctor(env, cwd = folderWith()) {
  const { code, json, stdout } = await cli(['doctor', '--json'], { env, cwd });
  const lines = json.findings.map(
    ({ result, subject, detail }) => `${result} ${subject}: ${detail}`,
  );
  return { code, stdout, lines, problems: lines.filter((line) => line.startsWith('problem')) };
}

async function providers() {
  const smtp = await closing(startSmtpFake({ auth: { user: 'shop', pass: 'right-password' } }));
  const [twilio, fcm, apns, webPush] = await Promise.all(
    [startTwilioFake(), startFcmFake(), startApnsFake(), startWebPushFake()].map(closing),
  );
  const env = { ...smtp.settings, ...twilio.settings, ...fcm.env, ...apns.env, ...webPush.env };
  return { smtp, twilio, fcm, env };
}

it('warns of the sandbox, and leaves nothing behind', async () => {
  const cwd = folderWith();
  const { code, stdout } = await cli(['doctor'], { cwd });
  expect(stdout).toMatch(
    /^ok +database .*\nwarning +email \(sandbox\) .*no provider is configured/,
  );
  expect([code, readdirSync(cwd)]).toEqual([0, []]);
});

it('names a typo in .env or the environment, with the name that was meant', async () => {
  const cwd = folderWith({ '.env': 'SMPT_URL=smtp://shop:hunter2@mail.example.com' });
  const { code, stdout } = await cli(['doctor'], { cwd, env: { API_KEY: 'shop:hunter2' } });
  expect(stdout).toMatch(/warning +settings +SMPT_URL .* Did you mean SMTP_URL\?/);
  expect(stdout).toMatch(/warning +settings +API_KEY .* Did you mean API_KEYS\?/);
  expect(stdout).not.toMatch(/hunter2|Nothing to fix/);
  expect(code).toBe(0);
});

it.each([
  [{}, []],
  [
    { ADMIN_KEY: 'old,new', SEND_ONLY_KEYS: 'shop:abc' },
    [/ADMIN_KEY is short/, /shop is short/, /one key/],
  ],
  [{ ADMIN_KEY: '', PUBLIC_URL: '' }, [/no admin key/, /point at localhost/]],
  [{ PUBLIC_URL: 'http://127.0.0.1:3000' }, [/point at 127.0.0.1/]],
])('warns of weak keys and local links for %j', async (env, expected) => {
  const { lines } = await doctor({ ...SOUND, ...env });
  expect(lines.filter((line) => /^warning (keys|links)/.test(line))).toEqual(
    expected.map((pattern) => expect.stringMatching(pattern)),
  );
});

it('checks every provider beside a running service, and sends nothing', async () => {
  const { smtp, twilio, fcm, env } = await providers();
  const api = await service(env);
  const port = new URL(api.url).port;
  const { code, lines } = await doctor({
    ...env,
    ...SOUND,
    DATABASE_URL: api.database.url,
    PORT: port,
  });

  expect(lines.map((line) => line.split(':')[0]).sort()).toEqual([
    'ok database',
    'ok email (smtp)',
    'ok push (apns)',
    'ok push (fcm)',
    'ok push (webpush)',
    'ok sms (twilio)',
  ]);
  expect([code, smtp.mails, twilio.messages, fcm.messages]).toEqual([0, [], [], []]);
  expect((await api.send(email())).status).toBe('sent');
});

it('names each wrong login, and prints no secret', async () => {
  const { smtp, env } = await providers();
  const { code, problems, stdout } = await doctor({
    ...env,
    SMTP_URL_2: smtp.url.replace('right-password', 'wrong-secret'),
    TWILIO_AUTH_TOKEN: 'wrong-secret',
  });
  expect(problems).toEqual([
    expect.stringMatching(/email \(smtp_2\).*SMTP_/),
    expect.stringMatching(/sms \(twilio\).*TWILIO_/),
  ]);
  expect(stdout).not.toMatch(/wrong-secret|right-password/);
  expect(code).toBe(1);
});

it.each([
  [{ PORT: 'eighty', SMTP_USER: 'shop' }, [/PORT must/, /SMTP_/]],
  [{ NODE_ENV: 'production' }, [/email: .*DEFAULT_METHOD/]],
  [{ DATABASE_URL: 'sqlite:notes.txt' }, [/database: .*not a database/]],
  [{ DATABASE_URL: 'sqlite:notes.txt/a/b.db' }, [/database: .*not a folder/]],
  [{ PLUGINS: 'absent.mjs' }, [/PLUGINS: there is no file/]],
  [{ PLUGINS: 'pager.mjs' }, [/pager \(acme\): Set PAGER_TOKEN/]],
])('says what to fix for %j', async (env, expected) => {
  const cwd = folderWith({
    'notes.txt': 'Not a database. '.repeat(20),
    'pager.mjs': `setInterval(() => {}, 1000);
      const verify = async () => [{ provider: 'acme', ok: false, detail: 'Set PAGER_TOKEN' }];
      export default { pager: { send() {}, verify } };`,
  });
  const { code, problems } = await doctor(env, cwd);
  expect(problems).toEqual(expect.arrayContaining(expected.map((p) => expect.stringMatching(p))));
  expect(code).toBe(1);
});

it('reports a PostgreSQL that does not answer', async () => {
  const { port } = await httpStub();
  const { problems } = await doctor({ DATABASE_URL: `postgres://me:secret@127.0.0.1:${port}/db` });
  expect(problems).toEqual([expect.stringMatching(/^(?!.*secret).*Cannot reach PostgreSQL/)]);
});

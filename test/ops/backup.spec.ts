import { mkdir, symlink } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { startSmtpFake } from '../fakes/smtp.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';
import { blockWith } from './manual.js';
import { folderWith, run } from './tools.js';

const ONCE = { 'idempotency-key': 'once' };
const ENGINES = {
  async sqlite(folder) {
    await mkdir(join(folder, 'node_modules/.bin'), { recursive: true });
    await symlink(resolve('dist/cli/main.js'), join(folder, 'node_modules/.bin/nest-notify'));
    const url = 'sqlite:./data/notify.db';
    return { url, restoredUrl: url, backUp: 'npx nest-notify backup', restore: 'cp backup.db' };
  },
  async postgres() {
    const { url } = await emptyDatabase('postgres');
    const { url: restoredUrl } = await emptyDatabase('postgres');
    return { url, restoredUrl, backUp: 'pg_dump', restore: 'pg_restore' };
  },
};

jest.setTimeout(180_000);

function to(name, extra?) {
  return email({ user: { email: `${name}@example.com` }, ...extra });
}

it.each(Object.keys(ENGINES))('restores a live %s backup with unfinished work', async (engine) => {
  const cwd = await folderWith();
  const { url, restoredUrl, backUp, restore } = await ENGINES[engine](cwd);
  const smtp = await closing(startSmtpFake());
  const env = {
    ...smtp.settings,
    EMAIL_FROM: 'shop@example.com',
    EMAIL_CONCURRENCY: '1',
    SEND_TIMEOUT_MS: '15000',
  };

  const api = await launch({ ...env, DATABASE_URL: url }, { cwd });
  const done = await api.send(to('done'), ONCE);
  let held = false;
  smtp.behave = ({ stage }) => {
    held ||= stage === 'data';
    return held ? 'hang' : 'accept';
  };
  const inFlight = await api.accept(to('in-flight'));
  await until(() => held);
  const queued = await api.accept(to('queued'));
  const scheduled = await api.accept(to('later', { sendAt: new Date(Date.now() + 86_400_000) }));

  await run(blockWith(backUp), cwd, { DATABASE_URL: url });
  const late = await api.accept(to('after-the-backup'));
  await api.kill('SIGKILL');
  await run(blockWith(restore), cwd, { DATABASE_URL: restoredUrl });
  smtp.behave = () => 'accept';
  const restored = await launch({ ...env, DATABASE_URL: restoredUrl }, { cwd });

  await until(() => smtp.mails.length >= 3, { timeoutMs: 90_000 });
  await restored.reaches(queued.id, 'sent');
  const { attempts } = (await restored.reaches(inFlight.id, 'sent')).deliveries[0];
  expect(attempts.map(({ outcome }) => outcome)).toEqual(['uncertain', 'sent']);
  expect((await restored.read(scheduled.id)).status).toBe('scheduled');
  expect((await restored.accept(to('done'), ONCE)).id).toBe(done.id);
  expect((await restored.get(`/notifications/${late.id}`)).status).toBe(404);
  expect(smtp.mails.flatMap((mail) => mail.to).sort()).toEqual([
    'done@example.com',
    'in-flight@example.com',
    'queued@example.com',
  ]);
});

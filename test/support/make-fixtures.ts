// Writes test/fixtures/format-N/ from the built service: `npx tsx test/support/make-fixtures.ts N`.
// Run it once for each new format. The fixtures of a released format are never made again.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email } from './api.js';
import { spawnService } from './built-service.js';
import { createDatabase } from './database.js';

const folder = `test/fixtures/format-${Number(process.argv[2])}`;
mkdirSync(folder);

async function leaveWorkIn(database) {
  const smtp = await startSmtpFake();
  const replies = { failed: { code: 550 }, retrying: { code: 451 }, inflight: 'hang' };
  smtp.behave = ({ address = '' }) => replies[address.split('@')[0]] ?? 'accept';
  const api = await spawnService({
    ...smtp.settings,
    DATABASE_URL: database.url,
    PUBLIC_URL: 'https://notify.example.com',
    RETRY_BASE_MS: '600000',
    // The relay is no HTTP server, so each event is left waiting.
    WEBHOOK_URL: `http://127.0.0.1:${smtp.port}`,
    WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
  }).listening();
  const to = (name, extra = {}) => email({ user: { email: `${name}@example.com` }, ...extra });
  const fromTemplate = (template, extra) => ({
    method: 'email',
    user: { id: '42' },
    template,
    ...extra,
  });

  await api.put('/strategies/default', { method: 'sms' });
  await api.put('/templates/letter', { text: '{{ unsubscribe_url }}' });
  await api.put('/templates/comments', { text: '{{ items | map: "what" | join: " " }}' });
  await api.put('/users/42', {
    ...ADA,
    locale: 'de-AT',
    deviceToken: 'token',
    preferences: { tips: { sms: false } },
  });
  await api.post('/suppressions', { method: 'email', address: 'gone@example.com' });
  const comment = (what) =>
    fromTemplate('comments', { variables: { what }, digest: { key: 'post', windowSeconds: 3600 } });
  const sendAt = new Date(Date.now() + 3_600_000).toISOString();
  const accepted = {
    sent: await api.send(email(), { 'idempotency-key': 'order-7' }),
    letter: await api.send(fromTemplate('letter', { category: 'news' })),
    failed: await api.send(to('failed')),
    retrying: await api.accept(to('retrying')),
    inflight: await api.accept(to('inflight')),
    scheduled: await api.accept(
      to('scheduled', { sendAt, message: 'Grüße 界', metadata: { order: '8' } }),
    ),
    gathered: await api.accept(comment('first')),
  };
  await api.reaches(accepted.retrying.id, ({ deliveries }) => deliveries[0].attempts.length);
  await api.reaches(accepted.inflight.id, 'sending');

  await api.put('/categories/tips', { label: 'Tips' });
  await api.post('/topics/beta/members', { userIds: ['42', '43'] });
  await api.send({ method: 'inbox', user: { id: '42' }, message: 'Welcome' });
  await api.post('/broadcasts', { topic: 'beta', method: 'inbox', message: 'Soon', sendAt });

  const notifications = {};
  for (const [name, { id }] of Object.entries(accepted)) notifications[name] = await api.read(id);
  const answers = {};
  for (const path of '/users/42 /templates /templates/letter /suppressions /categories /topics /broadcasts'.split(
    ' ',
  )) {
    answers[path] = (await api.get(path)).body;
  }
  await api.kill('SIGKILL');
  await smtp.close();
  return { writtenAt: new Date().toISOString(), notifications, answers };
}

for (const engine of ['sqlite', 'postgres']) {
  const database = await createDatabase(engine);
  writeFileSync(
    `${folder}/${engine}.json`,
    `${JSON.stringify(await leaveWorkIn(database), null, 2)}\n`,
  );
  if (engine === 'sqlite') {
    await database.query(`vacuum into '${folder}/sqlite.db'`);
  } else {
    const dump = execFileSync('pg_dump', [
      '--no-owner',
      '--no-privileges',
      '--inserts',
      database.url,
    ]);
    // Without psql's own commands and the comments, any client can run it.
    writeFileSync(
      `${folder}/postgres.sql`,
      String(dump)
        .replace(/^(\\|--).*\n/gm, '')
        .replace(/\n{3,}/g, '\n\n'),
    );
  }
  await database.drop();
}

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ADA } from '../support/api.js';
import { cli, folderWith } from '../support/run.js';
import { service } from '../support/service.js';

async function started(env = {}) {
  const api = await service(env);
  const cwd = folderWith();
  const templates = async (...args) =>
    (await cli(['templates', ...args, '--json'], { cwd, env: { NOTIFY_URL: api.url } })).json
      .templates;
  await templates('init');
  return { api, cwd, templates, pushed: await templates('push', 'templates') };
}

it('pushes each starter with no warning, and sends it with its sample and no brand or name', async () => {
  const { api, pushed } = await started();
  expect(pushed.map(({ name, warnings }) => warnings ?? name)).toEqual([
    'digest',
    'invitation',
    'login-code',
    'password-reset',
    'receipt',
    'welcome',
  ]);
  for (const { name } of pushed) {
    const { sample } = (await api.get(`/templates/${name}`)).body;
    const user = { email: ADA.email, phone: ADA.phone };
    await api.accept({ method: ['email', 'sms'], user, template: name, variables: sample });
  }
});

it("sends the README's receipt in German, with its PDF and an SMS of one segment", async () => {
  const { api } = await started({ BRAND_NAME: 'Acme' });
  const [, request] = /```json\n(\{[^`]*"template": "receipt"[^`]*)```/.exec(
    readFileSync('README.md', 'utf8'),
  );
  await api.send(request);
  const caught = Object.fromEntries((await api.caught()).map((each) => [each.method, each]));
  expect(caught.email.content).toMatchObject({
    subject: 'Ihre Quittung für Bestellung 1042',
    html: expect.stringMatching(/Acme[^]*58,30\s€/),
    attachments: [{ filename: 'Quittung.pdf', contentType: 'application/pdf' }],
  });
  expect(caught.sms).toMatchObject({
    segments: 1,
    content: { text: expect.stringMatching(/^Acme: Wir haben 58,30 €/) },
  });
});

it('pulls an edit from the service, and init then overwrites nothing', async () => {
  const { api, cwd, templates } = await started();
  const changed = (list) =>
    list
      .filter(({ action }) => action !== 'unchanged')
      .map(({ action, name }) => `${action} ${name}`);
  await api.put('/templates/welcome', { markdown: 'Edited' });
  await api.delete('/templates/digest');
  writeFileSync(join(cwd, 'templates/README.md'), 'Notes');

  expect(changed(await templates('pull'))).toEqual(['updated welcome', 'kept digest']);
  await templates('init');
  expect(readFileSync(join(cwd, 'templates/welcome/body.md'), 'utf8')).toBe('Edited\n');
  expect(changed(await templates('pull', '--prune'))).toEqual(['deleted digest']);
  expect(changed(await templates('push', 'templates'))).toEqual([]);
});

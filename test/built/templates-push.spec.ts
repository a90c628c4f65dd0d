import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, folderWith, writeFiles } from '../support/run.js';
import { service } from '../support/service.js';

async function pushing(files = {}) {
  const api = await service({ ADMIN_KEY: 'admin-key', API_KEYS: 'shop:shop-key' });
  const cwd = folderWith(files);
  const env = { NOTIFY_URL: api.url, NOTIFY_API_KEY: 'admin-key' };
  const push = (...flags) => cli(['templates', 'push', '.', ...flags], { cwd, env });
  return {
    api,
    cwd,
    push,
    changes: async (...flags) =>
      (await push('--json', ...flags)).json.templates.map(
        ({ action, name }) => `${action} ${name}`,
      ),
    stored: async () =>
      (await api.get('/templates')).body.items.map(({ name, version }) => `${name} ${version}`),
  };
}

it("pushes the docs' folder, and nothing again however an editor saves it", async () => {
  const { api, cwd, changes, stored } = await pushing({ '.DS_Store': '', 'README.md': '' });
  cpSync('docs/examples/templates', cwd, { recursive: true });
  expect(await changes()).toEqual(['created base', 'created login-code', 'created shipped']);

  const user = { email: 'ada@example.com', locale: 'de-AT' };
  await api.send({ user, template: 'shipped', variables: { order: 7 } });
  expect((await api.caught())[0].content).toMatchObject({
    subject: 'Bestellung 7 ist unterwegs',
    html: expect.stringMatching(/^<main><p>Schöne Grüße, .*<\/main>\n<footer>/),
  });

  const files = readdirSync(cwd, { recursive: true }).filter((f) => /\.(json|txt|html)$/.test(f));
  const originals = files.map((file) => [join(cwd, file), readFileSync(join(cwd, file), 'utf8')]);
  for (const saved of [
    (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    (text) => Buffer.from(`\ufeff${text.trimEnd()}`, 'utf16le'),
    (text) => Buffer.from(`\ufeff${text}\n`, 'utf16le').swap16(),
  ]) {
    for (const [file, text] of originals) writeFileSync(file, saved(text));
    expect(await changes()).toEqual([
      'unchanged base',
      'unchanged login-code',
      'unchanged shipped',
    ]);
  }
  expect(await stored()).toEqual(['base 1', 'login-code 1', 'shipped 1']);
});

it('pushes layouts first, only what changed, and deletes only when asked', async () => {
  const { cwd, changes, stored } = await pushing({
    'Alert.json':
      '{ "layout": "Wrap", /* why */ "text": "A", "sms": null, "locales": {"de_AT": {}}, }',
    'old/body.txt.liquid': 'Old',
    'wrap/body.txt': '{{ content }}',
  });
  expect(await changes()).toEqual(['created old', 'created wrap', 'created alert']);

  rmSync(join(cwd, 'old'), { recursive: true });
  writeFiles(cwd, { 'wrap/body.txt': '> {{ content }}' });
  expect(await changes('--prune', '--dry-run')).toEqual([
    'updated wrap',
    'unchanged alert',
    'deleted old',
  ]);
  expect(await stored()).toEqual(['alert 1', 'old 1', 'wrap 1']);
  expect(await changes()).toEqual(['updated wrap', 'unchanged alert', 'kept old']);
  await changes('--prune');
  expect(await stored()).toEqual(['alert 1', 'wrap 2']);
});

it('names the file and line of every error, and pushes nothing', async () => {
  const { push, stored } = await pushing({
    'a/de/body.html': '<p>\r\n\r\n{{ name | shout }}',
    'b.json': '{\n"text": "x"\n"html": "y"}',
    'c/template.json': '{\n"sms": {\n"txt": "x"}}',
    'd/body.txt': Buffer.from('Hi\nGrüße', 'latin1'),
    'e.json': '{"text": "x",\n"text": "y"}',
    'f/de/template.json': '{\n\n"text": "{% if %}"}',
    'g/subjet.txt': 'x',
    'h/body.txt': 'x',
    'h/template.json': '{"text": "y"}',
    'i.html': 'x',
    'j/images/body.txt': 'x',
    'k.json': '{\n“text”: "x"}',
    'l/body.html': '\n',
    'ok.json': '{"text": "Fine"}',
  });
  const { code, stderr } = await push();

  expect(stderr.trim().split('\n').slice(1)).toEqual(
    [
      /^a\/de\/body.html, line 3: .*shout/,
      /^b.json, line 3: .*comma expected/,
      /^c\/template.json, line 3: sms.txt: Unknown field/,
      /^d\/body.txt, line 2: not UTF-8/,
      /^e.json, line 2: "text" is given twice/,
      /^f\/de\/template.json, line 3: .*Syntax error/,
      /^g\/subjet.txt: .*subject.txt/,
      /^h\/template.json: text is also set/,
      /^i.html: .*NAME\/body.html/,
      /^j\/images: .*locale/,
      /^k.json, line 2: .*curly quotes/,
      /^l\/body.html: the file is empty/,
    ].map((line) => expect.stringMatching(line)),
  );
  expect([code, await stored()]).toEqual([1, []]);
});

it('never prunes to nothing, or prunes a layout that is in use', async () => {
  const { api, cwd, push, changes, stored } = await pushing();
  await api.put('/templates/base', { text: '{{ content }}' });
  expect((await push('--prune')).stderr).toContain('There are no templates');

  writeFiles(cwd, { 'a.json': '{"text": "x",\n"layout": "base"}' });
  expect((await push('--prune')).stderr).toContain('a.json, line 2: layout: There is no "base"');
  expect(await stored()).toEqual(['base 1']);
  expect(await changes()).toEqual(['created a', 'kept base']);
});

it('says where it stopped', async () => {
  const { push } = await pushing({ 'a.json': '{"text": "x"}' });
  const { code, stderr } = await push('--key', 'shop-key');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Stopped at a\.\n.*admin key/)]);
});

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { folderWith } from '../../../test/support/run.js';
import { readFolder } from './read-folder.js';
import { writeTemplate } from './write-template.js';

const text = fc.string({
  unit: fc.constantFrom('a', 'é', ' ', '\n', '\r', '\uFEFF', '\0', '\ud83d'),
  maxLength: 4,
});
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const parts = {
  subject: text,
  markdown: text,
  html: text,
  sms: some({ text }),
  push: some({ title: text, url: text }),
};
const template = some({
  ...parts,
  sample: some({ a: text }),
  locales: some({ de: some(parts), 'pt-BR': some(parts) }),
});

it('writes any template over any other so that it reads back the same', () => {
  const names = fc.constantFrom('shipped', 'readme', 'notes.md', 'a.json');
  const property = fc.property(names, template, template, (name, first, second) => {
    const folder = folderWith();
    writeTemplate(folder, name, first);
    const written = readFolder(folder).get(name);
    expect(written.template).toEqual(first);
    writeTemplate(folder, name, second, written.source.path);
    expect(readFolder(folder).get(name).template).toEqual(second);
  });
  fc.assert(property, { seed: 23, numRuns: 150 });
});

it("keeps a file's name and the notes beside it, and removes a part that is gone", () => {
  const folder = folderWith({ 'a/Body.html.liquid': 'x', 'a/NOTES.md': 'n', 'a/de/sms.txt': 'y' });
  writeTemplate(folder, 'a', { html: 'z' }, join(folder, 'a'));
  expect(readdirSync(join(folder, 'a'))).toEqual(['Body.html.liquid', 'NOTES.md']);
  expect(existsSync(join(folder, 'a/de'))).toBe(false);
});

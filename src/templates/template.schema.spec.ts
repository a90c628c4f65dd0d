import { z } from 'zod';
import { parseInput } from '../notification/fields.schema.js';
import { templateSchema } from './template.schema.js';

const parse = (template) => parseInput(templateSchema, template);

describe('templateSchema', () => {
  it('canonicalises the layout name and the locales', () => {
    expect(parse({ layout: 'Base', locales: { de_at: { text: 'Servus' }, fr: null } })).toEqual({
      layout: 'base',
      locales: { 'de-AT': { text: 'Servus' } },
    });
  });

  it.each([
    [{ body: 'x' }, 'body: Unknown field'],
    [{ locales: { de: { layout: 'x' } } }, 'locales.de.layout: Unknown field'],
    [{ locales: { 'not a tag': {} } }, 'locales.not a tag: Must be a language tag'],
    [{ locales: { 'de-AT': {}, de_at: {} } }, 'locales.de_at: The locale de-AT is given twice'],
  ])('refuses %j', (template, message) => {
    expect(() => parse(template)).toThrow(message);
  });

  it.each([
    ['german', 'de'],
    ['Deutsch', 'de'],
    ['Français', 'fr'],
    ['espanol', 'es'],
    ['日本語', 'ja'],
    ['English (US)', 'en'],
    ['jp', 'ja'],
  ])('refuses the locale %s, and suggests %s', (name, tag) => {
    expect(() => parse({ locales: { [name]: {} } })).toThrow(`did you mean "${tag}"?`);
  });

  it.each(['default', 'xx'])('refuses the locale %s, which is no language', (name) => {
    expect(() => parse({ locales: { [name]: {} } })).toThrow(`locales.${name}: Must be a language`);
  });

  it.each(['fil', 'gsw-CH', 'zh-Hant', 'es-419', 'no', 'qaa'])('takes the locale %s', (name) => {
    expect(parse({ locales: { [name]: {} } }).locales).toHaveProperty([name]);
  });

  it('can be described in the OpenAPI document', () => {
    expect(JSON.stringify(z.toJSONSchema(templateSchema, { io: 'input' }))).toContain('"locales"');
  });
});

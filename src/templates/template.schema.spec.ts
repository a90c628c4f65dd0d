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

  it('can be described in the OpenAPI document', () => {
    expect(JSON.stringify(z.toJSONSchema(templateSchema, { io: 'input' }))).toContain('"locales"');
  });
});

import { readFileSync } from 'node:fs';
import { CATALOG } from './catalog.js';
import { parseEnvFile } from './env-file.js';
import { parseSettings } from './load-settings.js';

const example = readFileSync('.env.example', 'utf8');
const manual = readFileSync('docs/settings.md', 'utf8');
const inCode = Object.entries(CATALOG).map(([name, setting]) => [name, setting.default ?? '']);
const stated = (text, pattern) =>
  [...text.matchAll(pattern)].map(([, name, value = '']) => [name, value]);

describe('the documented settings', () => {
  it('.env.example has every name with its default', () => {
    expect(stated(example, /^#(\w+)=(.*)$/gm)).toEqual(inCode);
  });

  it('docs/settings.md has every name with its default', () => {
    expect(stated(manual, /^\| `(\w+)` +\| (?:`(.+?)`)? *\|/gm)).toEqual(inCode);
  });

  it('.env.example changes nothing, as it is or with every key uncommented', () => {
    const uncommented = parseEnvFile(example.replace(/^#(?=\w+=)/gm, ''), '.env.example');
    expect(parseEnvFile(example, '.env.example')).toEqual({});
    expect(parseSettings(uncommented)).toEqual(parseSettings({}));
  });
});

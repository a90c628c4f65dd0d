import { readFileSync } from 'node:fs';
import { envExample, withReference } from '../../scripts/settings-reference.js';
import { CATALOG } from './catalog.js';
import { parseEnvFile } from './env-file.js';
import { parseSettings } from './load-settings.js';

const example = readFileSync('.env.example', 'utf8');
const manual = readFileSync('docs/settings.md', 'utf8');
const inCode = Object.entries(CATALOG).map(([name, setting]) => `${name}=${setting.default ?? ''}`);
const stated = (text, pattern) =>
  [...text.matchAll(pattern)].map(([, name, value = '']) => `${name}=${value}`);

describe('the documented settings', () => {
  it('are as `npm run settings` writes them', () => {
    expect(example).toBe(envExample());
    expect(manual).toBe(withReference(manual));
  });

  it('hold every name once, with its default', () => {
    expect(stated(example, /^#(\w+)=(.*)$/gm).sort()).toEqual(inCode.sort());
    expect(stated(manual, /^\| `(\w+)` +\| (?:`(.+?)`)? *\|/gm).sort()).toEqual(inCode.sort());
  });

  it('.env.example changes nothing, as it is or with every key uncommented', () => {
    const uncommented = parseEnvFile(example.replace(/^#(?=\w+=)/gm, ''), '.env.example', CATALOG);
    expect(parseEnvFile(example, '.env.example', CATALOG)).toEqual({});
    expect(parseSettings(uncommented)).toEqual(parseSettings({}));
  });
});

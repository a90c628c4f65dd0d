import { distance } from 'fastest-levenshtein';
import { identify, type Definitions } from '../settings/definition.js';

/** Maps words in other products' setting names to our equivalents. */
const SYNONYMS: Partial<Record<string, string>> = {
  DB: 'DATABASE',
  DSN: 'URL',
  URI: 'URL',
  HOSTNAME: 'HOST',
  SERVER: 'HOST',
  LOGIN: 'USER',
  USERNAME: 'USER',
  PASSWORD: 'PASS',
  PASSWD: 'PASS',
  PWD: 'PASS',
  SENDER: 'FROM',
  NUMBER: 'FROM',
  TOKEN: 'KEY',
  MAIL: 'EMAIL',
  SMTP: 'EMAIL',
};
const FILLERS = ['ADDRESS', 'PHONE', 'ACCOUNT', 'AUTH'];

/** A warning for each variable that is no setting, but close to one. */
export function misspellingsIn(env: Record<string, string | undefined>, known: Definitions) {
  return Object.keys(env).flatMap((variable) => {
    const meant = env[variable]?.trim() && settingMeantBy(variable, known);
    return meant ? `${variable} is not a setting, and has no effect. Did you mean ${meant}?` : [];
  });
}

export function settingMeantBy(variable: string, known: Definitions): string | undefined {
  if (identify(variable, known)) return undefined;
  const upper = variable.toUpperCase().replace(/[.-]/g, '_');
  const [, typed = '', number, file = ''] = /^(.+?)(?:_?(\d+))?(_FILE)?$/.exec(upper) ?? [];
  const [closest] = Object.keys(known)
    .filter((setting) => isTypo(typed, setting) || meaningOf(typed) === meaningOf(setting))
    .sort((a, b) => distance(typed, a) - distance(typed, b));
  return closest && `${closest}${number ? `_${number}` : ''}${file}`;
}

/** Whether `typed` is within a few edits of `setting`. Longer names allow more edits. */
function isTypo(typed: string, setting: string): boolean {
  const edits = distance(typed, setting);
  const allowed = setting.length >= 12 ? 2 : setting.length >= 6 ? 1 : 0;
  const swapsTwo = edits === 2 && sorted(typed.split('')) === sorted(setting.split(''));
  return edits <= allowed || swapsTwo;
}

/**
 * A key shared by synonymous names, such as FROM_EMAIL, MAIL_FROM_ADDRESS and EMAIL_FROM. One-word
 * names are too generic to match this way.
 */
function meaningOf(name: string): string {
  const words = name.split('_').filter((word) => !FILLERS.includes(word));
  return words.length < 2 ? name : sorted(words.map((word) => SYNONYMS[word] ?? word));
}

function sorted(parts: string[]): string {
  return parts.sort().join();
}

import type { Issue } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import { Problem } from './problem.js';

/** Room for the request's own levels around the caller's deepest data. */
const MAX_DEPTH = LIMITS.nesting + 8;
/** More than valid JSON ever has: a key, a colon, two brackets and a comma. */
const MAX_TOKENS_PER_VALUE = 8;
const TOKEN_START = /["[\]{},:\d]/g;
const NUMBER = /[\d.eE+-]+/y;

/** An open array or object, and the index or key that is being read in it. */
interface Level {
  at: number | string;
  keys?: Set<string>;
}

/**
 * Scans JSON before it is parsed. Throws if it is too deep or has too many values, since a few
 * megabytes of brackets would become a gigabyte of objects. Returns the first issue that parsing
 * would hide, such as a duplicate key or a rounded number.
 */
export function checkOutline(text: string): Issue | undefined {
  const open: Level[] = [];
  let issue: Issue | undefined;
  let values = 0;
  let tokens = 0;
  let stringStart = 0;
  let stringEnd = 0;
  const note = (message: string | undefined) => {
    if (message) issue ??= { path: pathOf(open), message };
  };

  for (let at = nextToken(text, 0); at >= 0; at = nextToken(text, at + 1)) {
    // The text is malformed by this point, so the parser will stop here too, and say why.
    if (++tokens > MAX_TOKENS_PER_VALUE * (values + 1)) break;
    const char = text.charAt(at);
    const level = open[open.length - 1];
    if (char === '"') {
      stringStart = at + 1;
      at = stringEnd = closingQuote(text, at);
    } else if (char === '{' || char === '[') {
      if (char === '[') values++;
      open.push({ at: 0, keys: char === '{' ? new Set() : undefined });
    } else if (char === '}' || char === ']') {
      open.pop();
    } else if (char === ',') {
      if (level?.keys) continue;
      values++;
      if (level) level.at = Number(level.at) + 1;
    } else if (char === ':' && level?.keys && stringEnd > 0) {
      values++;
      level.at = text.slice(stringStart, stringEnd);
      note(keyProblem(level.at, level.keys));
      level.keys.add(level.at);
      stringEnd = 0;
    } else if (char >= '0' && char <= '9') {
      NUMBER.lastIndex = at;
      const [number = char] = NUMBER.exec(text) ?? [];
      note(numberProblem(number));
      at += number.length - 1;
    }
    checkSize(open.length, values);
  }
  return issue;
}

/** Skips white space natively, as a loop over megabytes of it would block the process. */
function nextToken(text: string, from: number): number {
  TOKEN_START.lastIndex = from;
  return TOKEN_START.test(text) ? TOKEN_START.lastIndex - 1 : -1;
}

function checkSize(depth: number, values: number): void {
  if (depth > MAX_DEPTH) {
    throw new Problem(400, 'too_deep', `JSON may nest ${LIMITS.nesting} levels deep`);
  }
  if (values > LIMITS.jsonValues) {
    throw new Problem(413, 'body_too_large', `A body may hold ${LIMITS.jsonValues} JSON values`);
  }
}

function keyProblem(key: string, earlier: Set<string>): string | undefined {
  if (key === '__proto__') return 'This name is reserved';
  return earlier.has(key) ? 'Given twice' : undefined;
}

/** Detects a number that parsing would round, such as a 64-bit id. */
function numberProblem(text: string): string | undefined {
  const value = Number(text);
  const changed = /^\d+$/.test(text)
    ? text.length > 15 && String(value) !== text
    : value === Infinity;
  return changed ? 'Too large to be read exactly as a number; send it as a string' : undefined;
}

function pathOf(open: Level[]): string {
  return open.map(({ at }) => String(at).slice(0, LIMITS.labelLength)).join('.');
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

import { LIMITS } from '../../notification/limits.js';
import { Problem } from '../problem.js';

/** Room for the request's own levels around the caller's deepest data. */
const MAX_DEPTH = LIMITS.nesting + 8;
const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** JSON as editors and shells save it: with or without a BOM, in UTF-16, or in a declared charset. */
export function parseJson(bytes: Buffer, charset?: string): unknown {
  const text = decode(bytes, encodingOf(bytes, charset));
  checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    const hint = /[“”\u00a0]/.test(text) ? ' (it has curly quotes or no-break spaces)' : '';
    throw malformed(`The body is not valid JSON${hint}: ${(error as Error).message}`);
  }
}

/** JSON starts with an ASCII character, so a zero byte beside it gives UTF-16 away. */
function encodingOf([first, second]: Buffer, charset = 'utf-8'): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return first === 0xef && second === 0xbb ? 'utf-8' : charset;
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    return (encoding === 'utf-8' ? UTF_8 : new TextDecoder(encoding, { fatal: true })).decode(
      bytes,
    );
  } catch (error) {
    if (error instanceof RangeError) {
      throw Problem.plain(415, `The charset "${encoding}" is not known; send UTF-8`);
    }
    throw malformed(
      `The body is not valid ${encoding}; send UTF-8, or name the charset in Content-Type`,
    );
  }
}

/** Looks before parsing, since a few megabytes of brackets would become a gigabyte of objects. */
function checkShape(text: string): void {
  let depth = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = closingQuote(text, at);
    else if (code === COMMA) values++;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      values++;
      if (++depth > MAX_DEPTH) {
        throw new Problem(400, 'too_deep', `JSON may nest ${LIMITS.nesting} levels deep`);
      }
    }
  }
  if (values > LIMITS.jsonValues) {
    throw new Problem(413, 'body_too_large', `A body may hold ${LIMITS.jsonValues} JSON values`);
  }
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

function malformed(detail: string): Problem {
  return new Problem(400, 'malformed_json', detail, { errors: [{ path: '', message: detail }] });
}

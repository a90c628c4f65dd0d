import { InvalidInputError } from '../notification/errors.js';
import { utf16EncodingOf } from '../settings/decode-text.js';
import { Problem } from './problem.js';
import { checkOutline } from './json-outline.js';

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** Parses JSON as editors and shells save it: with a BOM, in UTF-16, or in a declared charset. */
export function parseJson(bytes: Buffer, charset?: string): unknown {
  const text = decode(bytes, encodingOf(bytes, charset));
  const misread = checkOutline(text);
  const value = parse(text);
  if (misread) throw new InvalidInputError([misread]);
  return value;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const hint = /[“”\u00a0]/.test(text) ? ' (it has curly quotes or no-break spaces)' : '';
    throw malformed(`The body is not valid JSON${hint}: ${(error as Error).message}`);
  }
}

function encodingOf(bytes: Buffer, charset = 'utf-8'): string {
  const hasUtf8Mark = bytes[0] === 0xef && bytes[1] === 0xbb;
  return utf16EncodingOf(bytes) ?? (hasUtf8Mark ? 'utf-8' : charset);
}

function decode(bytes: Buffer, encoding: string): string {
  try {
    if (encoding === 'utf-8') return UTF_8.decode(bytes);
    // Unless it is streaming, Node 20 reads windows-1252 as Latin-1, and loses € and curly quotes.
    const decoder = new TextDecoder(encoding, { fatal: true });
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (error instanceof RangeError) {
      throw Problem.plain(415, `The charset "${encoding}" is not known; send UTF-8`);
    }
    throw malformed(
      `The body is not valid ${encoding}; send UTF-8, or name the charset in Content-Type`,
    );
  }
}

function malformed(detail: string): Problem {
  return new Problem(400, 'malformed_json', detail, { errors: [{ path: '', message: detail }] });
}

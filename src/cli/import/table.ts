import { decodeText } from '../../settings/decode-text.js';
import { UsageError } from '../report.js';
import type { Columns } from './columns.js';
import { readCsv } from './csv.js';
import { readJson } from './json.js';
import type { Line } from './line.js';

const MAX_MIB = 200;

/** The lines of a CSV or JSON file, told apart by what they hold and not by the file's name. */
export function readTable(
  bytes: Buffer,
  name: string,
  columns: Columns,
  encoding?: string,
): Line[] {
  if (bytes.length > MAX_MIB * 2 ** 20) throw new Error(`${name} is over ${MAX_MIB} MiB; split it`);
  if (/^(504b0304|d0cf11e0|1f8b)/.test(bytes.toString('hex', 0, 4))) {
    throw new Error(`${name} is a workbook or an archive; unpack it, or save it as CSV`);
  }
  const decoded = encoding ? decodeAs(encoding, bytes) : decode(bytes, name);
  // Pasted from a chat or a wiki. The lines stay, so that the others keep their numbers.
  const text = decoded.replace(/^```\w*$/gm, '');
  if (!text.trim()) throw new Error(`${name} is empty`);
  return /^(\s*(#|\/\/).*\n)*\s*[{[]/.test(text)
    ? readJson(text, name)
    : readCsv(text, name, columns);
}

function decode(bytes: Buffer, name: string): string {
  try {
    return decodeText(bytes, name);
  } catch (error) {
    throw new Error(`${(error as Error).message}, or name its code page: --encoding windows-1252`);
  }
}

function decodeAs(encoding: string, bytes: Buffer): string {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Unless it is streaming, Node 20 reads windows-1252 as Latin-1, which has no €.
    return (decoder.decode(bytes, { stream: true }) + decoder.decode()).replace(/\r+\n|\r/g, '\n');
  } catch (error) {
    if (error instanceof RangeError) throw new UsageError(`--encoding ${encoding} is not known`);
    throw new Error(`The file is not in the encoding ${encoding}`);
  }
}

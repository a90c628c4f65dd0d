import { stripVTControlCharacters } from 'node:util';
import { BadRow } from './line.js';

const SCIENTIFIC = /^\d([.,]\d+)?E\+\d+$/i;
const FORMATTED = /^(\d+[.,]0+|\d{1,3}([,.'’\s]\d{3})+)$/;

/** Returns the value as one line. Vendors export a server's whole reply, with its line breaks. */
export function text(field: string, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value !== 'string' && typeof value !== 'number')
    throw new BadRow(`${field}: Must be text`);
  return stripVTControlCharacters(String(value))
    .normalize()
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

/** Rejects a number that a spreadsheet has rounded (1.2E+10), which could identify someone else. */
export function unrounded(field: string, value: unknown): string | undefined {
  const cell = text(field, value);
  if (!cell || !SCIENTIFIC.test(cell)) return cell;
  throw new BadRow(`${field}: A spreadsheet has rounded it to ${cell}; export the column as text`);
}

/** An id must be exactly what the calling service will send. */
export function identifier(field: string, value: unknown): string | undefined {
  const cell = unrounded(field, value) && String(value);
  if (!cell || !FORMATTED.test(cell)) return cell;
  throw new BadRow(`${field}: ${cell} looks formatted as a number; export the column as text`);
}

export function yesOrNo(field: string, value: unknown): boolean {
  if (/^(true|t|yes|y|on|1)$/i.test(String(value))) return true;
  if (/^(false|f|no|n|off|0)$/i.test(String(value))) return false;
  throw new BadRow(`${field}: Must be true or false`);
}

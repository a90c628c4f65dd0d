// Defensive readers for values from a plugin or a vendor, which may be of any type.
import type { Reason } from '../errors.js';

const MAX_TEXT_LENGTH = 500;

/** Treats any value as an object whose members have yet to be checked. */
export function membersOf(value: unknown): Record<string, unknown> {
  return Object(value) as Record<string, unknown>;
}

export function text(value: unknown, maxLength = MAX_TEXT_LENGTH): string | undefined {
  if (!['string', 'number', 'bigint'].includes(typeof value)) return undefined;
  return String(value).slice(0, maxLength).replaceAll('\0', '').toWellFormed();
}

export function finite(value: unknown): number | undefined {
  return typeof value === 'number' && Number.isFinite(value) ? value : undefined;
}

export function oneOf<Word>(words: readonly Word[], value: unknown): Word | undefined {
  return words.find((word) => word === value);
}

/** Converts a number, a `Date` or a date string to epoch milliseconds. */
export function instant(value: unknown): number | undefined {
  const isTime = ['number', 'string'].includes(typeof value) || value instanceof Date;
  return isTime ? finite(new Date(value as number).getTime()) : undefined;
}

export function reason(value: unknown): Reason | undefined {
  if (!value) return undefined;
  const { code, message } = membersOf(value);
  return { code: text(code) ?? '', message: text(message) ?? text(value) ?? '' };
}

/** A copy made through JSON, as the database would return it. Throws for a cycle or a bigint. */
export function jsonObject(value: unknown): Record<string, unknown> {
  const copy: unknown = JSON.parse(JSON.stringify(value) ?? 'null');
  if (typeof copy === 'object' && copy && !Array.isArray(copy)) return membersOf(copy);
  throw new RangeError('It gave no object where one is due');
}

export function list(value: unknown): Record<string, unknown>[] {
  if (Array.isArray(value)) return value.map(membersOf);
  throw new RangeError('It gave no list where one is due');
}

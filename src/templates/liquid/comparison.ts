import type Big from 'big.js';
import { defaultOperators, toValue, toValueSync, type Operators } from 'liquidjs';
import { plain } from './markup.js';
import { asDecimal } from './numbers.js';

/** Text with a leading 0 or +, such as a postcode or phone number, whose exact spelling matters. */
const CODE = /^\s*(0\d|\+)/;
/** A number such as "1,234.50" or "$9", which would silently compare wrongly as text. */
const FORMATTED_NUMBER = /^(?=.*[^\d.+-])[\p{Sc} +-]{0,4}\d[\d\s.,'’]{0,40}[\p{Sc}%]?$/u;

const ORDERINGS: Record<string, (left: Big, right: Big) => boolean> = {
  '<': (left, right) => left.lt(right),
  '<=': (left, right) => left.lte(right),
  '>': (left, right) => left.gt(right),
  '>=': (left, right) => left.gte(right),
};

function liquid(symbol: string, ...operands: unknown[]): boolean {
  const operator = defaultOperators[symbol] as (...operands: unknown[]) => boolean;
  return toValueSync(operator(...operands));
}

/** A grouping key that is equal for all spellings of one number. */
export function identityOf(value: unknown): unknown {
  const text: unknown = toValue(plain(value));
  if (isCode(text)) return text;
  return asDecimal(text)?.toFixed() ?? text;
}

export function equal(left: unknown, right: unknown): boolean {
  const [a, b] = [asDecimal(left), asDecimal(right)];
  const texts = [left, right].map((side): unknown => toValue(side));
  const areCodes = texts.every((text) => typeof text === 'string') && texts.some(isCode);
  return a && b && !areCodes ? a.eq(b) : liquid('==', plain(left), plain(right));
}

function isCode(value: unknown): boolean {
  return typeof value === 'string' && CODE.test(value);
}

/**
 * Returns the values as decimals, or undefined unless all are numeric. Throws for formatted
 * numbers.
 */
export function asDecimals(values: unknown[]): Big[] | undefined {
  const numbers = values.map(asDecimal);
  if (numbers.every((number) => number !== undefined)) return numbers;
  const isFormatted = (value: unknown) =>
    typeof value === 'string' && FORMATTED_NUMBER.test(value.trim());
  if (values.every((value, index) => numbers[index] ?? isFormatted(value))) {
    throw new Error('a number to compare must be written like 1234.5, with no unit or separator');
  }
  return undefined;
}

/**
 * Liquid's operators, changed to compare numeric strings as numbers and captured text unescaped.
 */
export const operators: Operators = {
  ...defaultOperators,
  '==': equal,
  '!=': (left: unknown, right: unknown) => !equal(left, right),
  contains: (whole: unknown, part: unknown) =>
    Array.isArray(whole)
      ? whole.some((item) => equal(item, part))
      : liquid('contains', plain(whole), plain(part)),
  ...Object.fromEntries(
    Object.entries(ORDERINGS).map(([symbol, holds]) => [
      symbol,
      (left: unknown, right: unknown) => {
        const [a, b] = asDecimals([plain(left), plain(right)]) ?? [];
        return a && b ? holds(a, b) : liquid(symbol, plain(left), plain(right));
      },
    ]),
  ),
};

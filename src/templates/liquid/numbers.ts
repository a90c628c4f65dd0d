// What counts as a number, for every operator and filter: a JSON number or a decimal string.
import Big from 'big.js';
import { toValue } from 'liquidjs';

const DECIMAL = /^[+-]?(\d+(\.\d+)?|\.\d+)$/;
/** Multiplying takes quadratic time in the number of digits. */
const MAX_DIGITS = 100;
/** A double holds this many digits exactly. */
const DOUBLE_DIGITS = 15;

export const Decimal = Big();
Decimal.DP = 40;

export function asDecimal(input: unknown): Big | undefined {
  const value: unknown = toValue(input);
  if (typeof value === 'number') return Number.isFinite(value) ? Decimal(value) : undefined;
  const text = typeof value === 'string' ? value.trim() : '';
  const fits = text.length <= MAX_DIGITS && DECIMAL.test(text);
  return fits ? Decimal(text.replace('+', '')) : undefined;
}

export function decimal(input: unknown): Big {
  const value = asDecimal(input);
  if (!value) throw new Error('the value must be a number such as 1234.5');
  return value;
}

/**
 * Converts a result to a number, or to a decimal string if a number would lose digits. If an
 * operand was already rounded, such as 0.3333333333333333, so is the result, making a third times
 * three equal one.
 */
export function resultOf(result: Big, operands: unknown[] = []): number | string {
  const value = operands.some(wasRounded) ? result.prec(DOUBLE_DIGITS) : result;
  const [number, text] = [value.toNumber(), value.toFixed()];
  if (!Number.isFinite(number)) throw new Error('the result is too large');
  const isExact =
    value.c.length <= DOUBLE_DIGITS || (Number.isSafeInteger(number) && value.eq(number));
  return isExact || text.length > MAX_DIGITS ? number : text;
}

function wasRounded(operand: unknown): boolean {
  if (typeof operand !== 'number') return false;
  const { c: digits, e: exponent } = Decimal(operand);
  // Require over 4 decimal places, since a large amount with cents is as long but exact.
  return digits.length > DOUBLE_DIGITS && digits.length - exponent - 1 > 4;
}

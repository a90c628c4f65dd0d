// Keeps Intl's typographic characters out of SMS, where one non-GSM-7 character halves the
// capacity.
import { isGsm } from '../../channels/sms/segments.js';

/** The same number or date, with plain spaces and signs. Words keep their spelling. */
export function plainTypography(text: string): string {
  return text
    .replace(/\p{Zs}/gu, ' ')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[’ʼ]/g, "'");
}

/**
 * Formats an amount with its currency symbol if that fits GSM-7, else with its code ("INR" for
 * "₹").
 */
export function plainAmount(format: (display: 'symbol' | 'code') => string): string {
  const withSymbol = plainTypography(format('symbol').normalize('NFKC'));
  return isGsm(withSymbol) ? withSymbol : plainTypography(format('code'));
}

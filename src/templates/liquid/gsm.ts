// One character outside GSM-7 halves what fits in an SMS, and Intl is fond of fine typography.
import { isGsm } from '../../channels/sms/segments.js';

/** The same number or date, with plain spaces and signs. Words keep their spelling. */
export function plainTypography(text: string): string {
  return text
    .replace(/\p{Zs}/gu, ' ')
    .replace(/\p{Cf}/gu, '')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[’ʼ]/g, "'");
}

/** `format` gives an amount with the currency's symbol, or with its code: "₹" becomes "INR". */
export function plainAmount(format: (display: 'symbol' | 'code') => string): string {
  const withSymbol = plainTypography(format('symbol').normalize('NFKC'));
  return isGsm(withSymbol) ? withSymbol : plainTypography(format('code'));
}

import {
  isSupportedCountry,
  parsePhoneNumberFromString,
  validatePhoneNumberLength,
  type CountryCode,
} from 'libphonenumber-js';
import { InvalidInputError } from '../../notification/errors.js';
import { visible } from '../../notification/visible.js';
import { optionError } from '../option-error.js';

const LENGTH_PROBLEMS = {
  INVALID_COUNTRY: 'Starts with a country code that does not exist',
  TOO_SHORT: 'Has too few digits for its country',
  TOO_LONG: 'Has too many digits for its country',
  INVALID_LENGTH: 'Has the wrong number of digits for its country',
  NOT_A_NUMBER: 'Must be one phone number, such as "+12025550143"',
};

/** Mexico dropped these prefixes in 2019, and WhatsApp and old address books still have them. */
const OLD_MEXICAN = /^\+52(?:521|1|01|04[45])([2-9]\d{9})$/;

/**
 * Parses a number to E.164. Checks only that it is possible, as strict validation would reject new
 * ranges and test numbers.
 */
export function readPhone(text: string, defaultCountry?: CountryCode): string | undefined {
  const phone = parsePhoneNumberFromString(tidy(text), { defaultCountry, extract: false });
  if (!phone || phone.ext) return undefined;
  const [, mexican] = OLD_MEXICAN.exec(phone.number) ?? [];
  if (mexican) return `+52${mexican}`;
  return phone.isPossible() ? phone.number : undefined;
}

/** Like `readPhone`, but throws an `InvalidInputError` at `path`. */
export function requirePhone(input: unknown, path: string, defaultCountry?: CountryCode): string {
  if (typeof input !== 'string') {
    throw InvalidInputError.at(path, 'Must be a string such as "+12025550143"');
  }
  const phone = readPhone(input, defaultCountry);
  if (phone) return phone;
  throw InvalidInputError.at(path, problemWith(input, defaultCountry));
}

export function countryOption(input: string, option: string, setting: string): CountryCode {
  const country = input.trim().toUpperCase();
  if (isSupportedCountry(country)) return country;
  throw optionError(option, setting, `must be a code such as US or GB, which ${country} is not`);
}

function problemWith(text: string, defaultCountry?: CountryCode): string {
  const number = tidy(text);
  if (/\de\+?\d+$/i.test(number)) return 'Was rounded by a spreadsheet; save the column as text';
  if (parsePhoneNumberFromString(number, defaultCountry)?.ext)
    return 'An extension cannot get an SMS';
  if (/\p{L}|\d.*[,;+]/u.test(number)) return LENGTH_PROBLEMS.NOT_A_NUMBER;
  if (!defaultCountry && !number.startsWith('+')) {
    return 'Must start with + and a country code, unless SMS_DEFAULT_COUNTRY is set';
  }
  return LENGTH_PROBLEMS[validatePhoneNumberLength(number, defaultCountry) ?? 'NOT_A_NUMBER'];
}

/**
 * Strips what address books and spreadsheets add: direction marks, `tel:`, "(+44)" and a leading '.
 */
function tidy(text: string): string {
  return visible(text.normalize('NFKC'))
    .replace(/^'|^(?:tel|sms|callto):(?:\/\/)?\s*/i, '')
    .replace(/%2B/i, '+')
    .replaceAll('%20', ' ')
    .replace(/^(.+);phone-context=(\+[\d-]+)$/i, '$2$1')
    .replace(/^\(\+/, '+(');
}

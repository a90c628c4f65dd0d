import {
  isSupportedCountry,
  parsePhoneNumberFromString,
  type CountryCode,
} from 'libphonenumber-js';
import { InvalidInputError } from '../../notification/errors.js';
import { optionError } from '../option-error.js';

/** Possible is enough: a table of assigned numbers would refuse new ranges and test numbers. */
export function readPhone(text: string, defaultCountry?: CountryCode): string | undefined {
  const phone = parsePhoneNumberFromString(tidy(text), { defaultCountry, extract: false });
  return phone?.isPossible() && !phone.ext ? phone.number : undefined;
}

/** A number in E.164, or an error that blames the field at `path`. */
export function requirePhone(input: unknown, path: string, defaultCountry?: CountryCode): string {
  if (typeof input !== 'string') {
    throw InvalidInputError.at(path, 'Must be a string such as "+12025550143"');
  }
  const phone = readPhone(input, defaultCountry);
  if (phone) return phone;
  throw InvalidInputError.at(
    path,
    defaultCountry || tidy(input).startsWith('+')
      ? 'Must be one phone number, such as "+12025550143"'
      : 'Must start with + and a country code, unless SMS_DEFAULT_COUNTRY is set',
  );
}

export function countryOption(given: string | undefined): CountryCode | undefined {
  if (!given) return undefined;
  const country = given.trim().toUpperCase();
  if (isSupportedCountry(country)) return country;
  throw optionError('sms.defaultCountry', 'SMS_DEFAULT_COUNTRY', 'must be a code such as US or GB');
}

/** Numbers copied from an address book carry direction marks, odd spaces and "(+44)". */
function tidy(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^\(\+/, '+(');
}

import { parsePhoneNumberFromString, type CountryCode } from 'libphonenumber-js';
import metadata from 'libphonenumber-js/min/metadata';
import { InvalidInputError } from '../../notification/errors.js';

/** Throws unless this E.164 number is in one of the countries. +1 and +44 each span several. */
export function checkCountry(phone: string, allowed: CountryCode[]): void {
  const { country: known, countryCallingCode = '' } = parsePhoneNumberFromString(phone) ?? {};
  // A number range missing from the metadata counts as its calling code's main country.
  const country = known ?? metadata.country_calling_codes[countryCallingCode]?.[0];
  if (country && allowed.includes(country)) return;
  const message = `Is a number in ${country ?? 'no country'}, which SMS_ALLOWED_COUNTRIES does not list`;
  throw InvalidInputError.at('user.phone', message, 'country_not_allowed');
}

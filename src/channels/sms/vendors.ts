import type { OptionsOf } from '../vendor.js';
import type { TwilioOptions } from './twilio/twilio-account.js';
import { twilio } from './twilio/twilio.vendor.js';
import { vonage } from './vonage/vonage.vendor.js';

export const SMS_VENDORS = [twilio, vonage] as const;

export interface SmsOptions extends Omit<OptionsOf<typeof SMS_VENDORS>, 'twilio'> {
  /** The failover chain, such as `['twilio_2', 'twilio']`. Unset, every provider that has options. */
  providers?: string[];
  /** The primary account, then its backups. */
  twilio?: TwilioOptions[];
  /** ISO 3166 code of the country in which numbers without a + are read. */
  defaultCountry?: string;
  /** ISO 3166 codes. A number in any other country is refused. */
  allowedCountries?: string[];
}

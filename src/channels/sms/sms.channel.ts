import * as formats from '../../settings/formats.js';
import { defineChannel } from '../channel.js';
import { smsPartSchema } from './sms.js';
import { SMS_VENDORS, type SmsOptions } from './vendors.js';

export const smsChannel = defineChannel<SmsOptions>()({
  name: 'sms',
  title: 'SMS',
  messagePart: smsPartSchema,
  address: { field: 'phone', personal: true },
  vendors: SMS_VENDORS,
  settings: {
    providers: {
      name: 'SMS_PROVIDERS',
      format: formats.listOf(formats.lowerCase),
      help: 'The providers to try, in order, such as `vonage,twilio,twilio_2`. Unset, Twilio and its backups',
    },
    defaultCountry: {
      name: 'SMS_DEFAULT_COUNTRY',
      format: formats.country,
      help: 'The country, such as `GB`, in which numbers with no `+` are read. Unset, they are refused',
    },
    allowedCountries: {
      name: 'SMS_ALLOWED_COUNTRIES',
      format: formats.listOf(formats.country),
      help: 'The countries, such as `US,CA`, that may be sent to. Unset, all',
    },
  },
});

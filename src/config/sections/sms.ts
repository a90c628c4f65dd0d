import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const SMS = {
  SMS_PROVIDERS: {
    format: formats.listOf(formats.lowerCase),
    help: 'The providers to try, in order, such as `vonage,twilio,twilio_2`. Unset, Twilio and its backups',
  },
  SMS_DEFAULT_COUNTRY: {
    format: formats.country,
    help: 'The country, such as `GB`, in which numbers with no `+` are read. Unset, they are refused',
  },
  SMS_ALLOWED_COUNTRIES: {
    format: formats.listOf(formats.country),
    help: 'The countries, such as `US,CA`, that may be sent to. Unset, all',
  },
  SMS_MAX_PER_NUMBER_PER_HOUR: {
    format: formats.integer(1, 10_000),
    help: 'The most texts to one number in any hour, across all replicas; the rest are suppressed. Unset, no limit',
  },
} satisfies Definitions;

import * as formats from '../../../settings/formats.js';
import { optionError } from '../../option-error.js';
import { readPhone } from '../phone.js';
import type { SmsVendor } from '../sms.js';
import { VONAGE_MAX_LENGTH } from './vonage-limits.js';
import type { VonageOptions } from './vonage.provider.js';

export const vonage: SmsVendor<VonageOptions, 'vonage'> = {
  name: 'vonage',
  title: 'Vonage',
  channel: 'sms',
  help: "Name `vonage` in `SMS_PROVIDERS`. Give a sender, and the account's key and secret or an application's id and key.",
  maxLength: VONAGE_MAX_LENGTH,
  settings: {
    apiKey: { name: 'VONAGE_API_KEY', help: "The account's API key" },
    apiSecret: { name: 'VONAGE_API_SECRET', secret: true, help: "That key's secret" },
    applicationId: {
      name: 'VONAGE_APPLICATION_ID',
      help: 'An application to send as, in place of the account. A number that is linked to one needs it',
    },
    privateKey: {
      name: 'VONAGE_PRIVATE_KEY',
      format: formats.pem,
      secret: true,
      help: "That application's key: PEM text or its path",
    },
    from: { name: 'VONAGE_FROM', help: 'The sending number or sender ID' },
    signatureSecret: {
      name: 'VONAGE_SIGNATURE_SECRET',
      secret: true,
      help: "The account's signature secret, which receipts and STOP need",
    },
    baseUrl: {
      name: 'VONAGE_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of Vonage's API, such as with `https://api-eu.nexmo.com`",
    },
  },
  requires: [['apiKey', 'applicationId'], ['apiSecret', 'privateKey'], 'from'],
  check(_options, rules) {
    rules.needs('VONAGE_API_SECRET', ['VONAGE_API_KEY']);
    rules.group(['VONAGE_APPLICATION_ID', 'VONAGE_PRIVATE_KEY']);
  },
  create(options, context) {
    const from = senderOf(options.from ?? '');
    return import('./vonage.provider.js').then(
      ({ VonageProvider }) => new VonageProvider({ ...options, from }, context),
    );
  },
  receipts: {
    options: ['signatureSecret'],
    reader: async (options, context) =>
      (await import('./vonage-receipts.js')).vonageReceipts(options, context),
  },
};

/** Vonage takes a number without its +. Short codes and sender IDs pass as they are. */
function senderOf(from: string): string {
  if (!from.startsWith('+')) return from;
  const phone = readPhone(from);
  if (!phone) throw optionError('sms.vonage.from', 'VONAGE_FROM', 'is not a possible phone number');
  return phone.slice(1);
}

import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import type { Sms } from '../sms.js';
import { resolveAccount, type TwilioOptions } from './twilio-account.js';
import { twilioReceipts } from './twilio-signature.js';
import { TwilioProvider } from './twilio.provider.js';

export const twilio: Vendor<Sms, TwilioOptions, 'twilio'> = {
  name: 'twilio',
  title: 'Twilio',
  channel: 'sms',
  byDefault: true,
  backups: true,
  help: 'Give the account, its token or an API key, and a sender or a Messaging Service. A backup account is these settings again with `_2`, `_3` appended.',
  settings: {
    accountSid: { name: 'TWILIO_ACCOUNT_SID', help: 'The account, `AC…`' },
    authToken: {
      name: 'TWILIO_AUTH_TOKEN',
      secret: true,
      help: "The account's token. Twilio signs receipts with it, so they need it even beside an API key",
    },
    apiKey: {
      name: 'TWILIO_API_KEY',
      help: 'An API key, `SK…`, to send with in place of the token',
    },
    apiSecret: { name: 'TWILIO_API_SECRET', secret: true, help: "That key's secret" },
    from: { name: 'TWILIO_FROM', help: 'The sending number or sender ID' },
    messagingServiceSid: {
      name: 'TWILIO_MESSAGING_SERVICE_SID',
      help: 'A Messaging Service, `MG…`, which picks the sender',
    },
    baseUrl: {
      name: 'TWILIO_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of Twilio's API",
    },
  },
  requires: ['accountSid', ['authToken', 'apiKey'], ['from', 'messagingServiceSid']],
  check: (_options, rules) => rules.group(['TWILIO_API_KEY', 'TWILIO_API_SECRET']),
  create: (options, context) => new TwilioProvider(resolveAccount(options, context.index), context),

  receipts: {
    options: ['authToken'],
    signsUrl: true,
    // Twilio logs an error for each incoming message that is not answered in its XML.
    answer: { type: 'text/xml', body: '<?xml version="1.0" encoding="UTF-8"?><Response/>' },
    reader: twilioReceipts,
  },
};

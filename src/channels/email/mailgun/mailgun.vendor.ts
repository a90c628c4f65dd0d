import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { MailgunOptions } from './mailgun.provider.js';

const VARIABLES = 'X-Mailgun-Variables';

export const mailgun: Vendor<Email, MailgunOptions, 'mailgun'> = {
  name: 'mailgun',
  title: 'Mailgun',
  channel: 'email',
  settings: {
    apiKey: {
      name: 'MAILGUN_API_KEY',
      secret: true,
      help: "An API key, or the domain's sending key",
    },
    domain: {
      name: 'MAILGUN_DOMAIN',
      format: formats.host,
      help: 'The sending domain, such as `mg.example.com`',
    },
    webhookSigningKey: {
      name: 'MAILGUN_WEBHOOK_SIGNING_KEY',
      secret: true,
      help: 'The HTTP webhook signing key, for the webhooks at `/receipts/mailgun`',
    },
    baseUrl: {
      name: 'MAILGUN_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of Mailgun's API; `https://api.eu.mailgun.net` in the EU",
    },
  },
  requires: ['apiKey', 'domain'],

  async create(options, context) {
    const { MailgunProvider } = await import('./mailgun.provider.js');
    return new MailgunProvider(options, context);
  },

  receipts: {
    options: ['webhookSigningKey'],
    relay: {
      hosts: /^smtp\.(eu\.)?mailgun\.org$/,
      headers: (id, getHeader) => ({
        [VARIABLES]: asHeader({ ...variablesIn(getHeader(VARIABLES)), [DELIVERY_TAG]: id }),
      }),
      untracked: () => ({
        'X-Mailgun-Track': 'no',
        'X-Mailgun-Track-Clicks': 'no',
        'X-Mailgun-Track-Opens': 'no',
      }),
    },
    reader: async (options, { clock }) =>
      (await import('./mailgun-events.js')).mailgunEvents(options, clock),
  },
};

/** JSON in ASCII, with spaces at which a long line can be folded. */
function asHeader(variables: object): string {
  return JSON.stringify(variables, null, 1)
    .replace(/\n */g, ' ')
    .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Parses the caller's own Mailgun variables, so that they are kept alongside the delivery tag. */
function variablesIn(header = '{}'): object {
  try {
    return header.trimStart().startsWith('{') ? (JSON.parse(header) as object) : {};
  } catch {
    return {};
  }
}

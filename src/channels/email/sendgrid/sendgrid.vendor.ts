import { createPublicKey } from 'node:crypto';
import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { SendGridOptions } from './sendgrid.provider.js';

/** Accepts base64 or PEM, and returns bare base64. */
const publicKey: formats.Format<string> = (value) => {
  const bare = value.replace(/-----[A-Z ]+-----|\\n|\s/g, '');
  try {
    const key = createPublicKey({ key: Buffer.from(bare, 'base64'), format: 'der', type: 'spki' });
    if (key.asymmetricKeyType === 'ec') return bare;
  } catch {
    // Fall through to the error below.
  }
  throw new formats.FormatError('must be the verification key of the Signed Event Webhook, MFkw…');
};

export const sendgrid: Vendor<Email, SendGridOptions, 'sendgrid'> = {
  name: 'sendgrid',
  title: 'SendGrid',
  channel: 'email',
  settings: {
    apiKey: {
      name: 'SENDGRID_API_KEY',
      format: formats.bearerSecret,
      secret: true,
      help: 'An API key, `SG.…`, with the Mail Send permission',
    },
    webhookPublicKey: {
      name: 'SENDGRID_WEBHOOK_PUBLIC_KEY',
      format: publicKey,
      help: 'The verification key of the Signed Event Webhook at `/receipts/sendgrid`',
    },
    baseUrl: {
      name: 'SENDGRID_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of SendGrid's API; `https://api.eu.sendgrid.com` in the EU",
    },
  },
  requires: ['apiKey'],

  async create(options, context) {
    const { SendGridProvider } = await import('./sendgrid.provider.js');
    return new SendGridProvider(options, context);
  },

  receipts: {
    options: ['webhookPublicKey'],
    relay: {
      hosts: /^smtp\.(eu\.)?sendgrid\.net$/,
      headers: (id) => ({ 'X-SMTPAPI': JSON.stringify({ unique_args: { [DELIVERY_TAG]: id } }) }),
      untracked(getHeader) {
        const off = { settings: { enable: 0 } };
        const filters = { clicktrack: off, opentrack: off, ganalytics: off };
        // A caller cannot set this header, so it holds only our own JSON.
        const existing = JSON.parse(getHeader('X-SMTPAPI') ?? '{}') as object;
        return { 'X-SMTPAPI': JSON.stringify({ ...existing, filters }) };
      },
    },
    reader: async (options) => (await import('./sendgrid-events.js')).sendGridEvents(options),
  },
};

import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import { DELIVERY_HEADER } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { ResendOptions } from './resend.provider.js';

export const resend: Vendor<Email, ResendOptions, 'resend'> = {
  name: 'resend',
  title: 'Resend',
  channel: 'email',
  settings: {
    apiKey: {
      name: 'RESEND_API_KEY',
      format: formats.bearerSecret,
      secret: true,
      help: 'An API key, `re_…`. Sending access is enough',
    },
    webhookSecret: {
      name: 'RESEND_WEBHOOK_SECRET',
      format: formats.webhookSecret,
      secret: true,
      help: 'The signing secret, `whsec_…`, of the webhook at `/receipts/resend`',
    },
    baseUrl: {
      name: 'RESEND_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of Resend's API",
    },
  },
  requires: ['apiKey'],

  async create(options, context) {
    const { ResendProvider } = await import('./resend.provider.js');
    return new ResendProvider(options, context);
  },

  receipts: {
    options: ['webhookSecret'],
    relay: { hosts: /^smtp\.resend\.com$/, headers: (id) => ({ [DELIVERY_HEADER]: id }) },
    reader: async (options) => (await import('./resend-events.js')).resendEvents(options),
  },
};

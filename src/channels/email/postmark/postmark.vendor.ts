import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import { DELIVERY_TAG } from '../delivery-tag.js';
import type { Email } from '../email.js';
import type { PostmarkOptions } from './postmark.provider.js';

export const postmark: Vendor<Email, PostmarkOptions, 'postmark'> = {
  name: 'postmark',
  title: 'Postmark',
  channel: 'email',
  settings: {
    serverToken: {
      name: 'POSTMARK_SERVER_TOKEN',
      format: formats.bearerSecret,
      secret: true,
      help: "A server's API token, not the account's",
    },
    messageStream: {
      name: 'POSTMARK_MESSAGE_STREAM',
      help: "The ID of the stream to send through. Unset, the server's transactional one",
    },
    webhookSecret: {
      name: 'POSTMARK_WEBHOOK_SECRET',
      secret: true,
      help: 'A password of your choice, which the webhook at `/receipts/postmark` gives in Basic auth under any user name',
    },
    baseUrl: {
      name: 'POSTMARK_BASE_URL',
      format: formats.baseUrl,
      help: "Replaces the address of Postmark's API",
    },
  },
  requires: ['serverToken'],

  async create(options, context) {
    const { PostmarkProvider } = await import('./postmark.provider.js');
    return new PostmarkProvider(options, context);
  },

  receipts: {
    options: ['webhookSecret'],
    relay: {
      hosts: /^smtp(-broadcasts)?\.postmarkapp\.com$/,
      headers: (id) => ({ [`X-PM-Metadata-${DELIVERY_TAG}`]: id }),
      untracked: () => ({ 'X-PM-TrackLinks': 'None', 'X-PM-TrackOpens': 'false' }),
    },
    reader: async (options) => (await import('./postmark-events.js')).postmarkEvents(options),
  },
};

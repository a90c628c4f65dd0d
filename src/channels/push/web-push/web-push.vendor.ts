import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import type { Push } from '../push-content.js';
import type { WebPushOptions } from './vapid.js';
import { WebPushProvider } from './web-push.provider.js';

export const webPush: Vendor<Push, WebPushOptions, 'webpush'> = {
  name: 'webpush',
  title: 'Web Push',
  channel: 'push',
  optionsKey: 'webPush',
  help: 'The three `VAPID_` settings are required.',
  settings: {
    publicKey: {
      name: 'VAPID_PUBLIC_KEY',
      help: 'The key that browsers subscribe with; `nest-notify keys vapid` makes a pair',
    },
    privateKey: { name: 'VAPID_PRIVATE_KEY', secret: true, help: 'The private half of that pair' },
    subject: {
      name: 'VAPID_SUBJECT',
      help: 'A `mailto:` or `https:` address at which push services can reach you',
    },
    allowedHosts: {
      name: 'WEB_PUSH_ALLOWED_HOSTS',
      format: formats.listOf(formats.hostPattern),
      help: 'Comma-separated hosts that replace the list of known push services; `*.example.com` matches subdomains',
    },
  },
  requires: ['publicKey', 'privateKey', 'subject'],
  create: (options, { clock }) => new WebPushProvider(options, clock),
};

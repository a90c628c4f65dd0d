import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import type { Push } from '../push-content.js';
import { ApnsProvider, type ApnsOptions } from './apns.provider.js';

export const apns: Vendor<Push, ApnsOptions, 'apns'> = {
  name: 'apns',
  title: 'APNs',
  channel: 'push',
  help: 'The first four are required.',
  settings: {
    key: {
      name: 'APNS_KEY',
      format: formats.pem,
      secret: true,
      help: 'The .p8 key: PEM text or its path',
    },
    keyId: { name: 'APNS_KEY_ID', help: "That key's ID" },
    teamId: { name: 'APNS_TEAM_ID', help: "Your Apple team's ID" },
    topic: { name: 'APNS_TOPIC', help: "The app's bundle ID" },
    baseUrl: {
      name: 'APNS_BASE_URL',
      format: formats.baseUrl,
      help: 'Replaces the address of APNs; `https://api.sandbox.push.apple.com` for development builds',
    },
  },
  requires: ['key', 'keyId', 'teamId', 'topic'],
  create: (options, { clock }) => new ApnsProvider(options, clock),
};

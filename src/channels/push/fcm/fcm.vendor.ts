import * as formats from '../../../settings/formats.js';
import type { Vendor } from '../../vendor.js';
import type { Push } from '../push-content.js';
import { FcmProvider } from './fcm.provider.js';
import type { FcmOptions } from './service-account.js';

export const fcm: Vendor<Push, FcmOptions, 'fcm'> = {
  name: 'fcm',
  title: 'FCM',
  channel: 'push',
  settings: {
    credentials: {
      name: 'FCM_CREDENTIALS',
      format: formats.json,
      secret: true,
      help: 'A Firebase service account: its JSON or its path',
    },
    baseUrl: { name: 'FCM_BASE_URL', format: formats.baseUrl, help: 'Replaces the address of FCM' },
  },
  requires: ['credentials'],
  create: (options, { clock }) => new FcmProvider(options, clock),
};

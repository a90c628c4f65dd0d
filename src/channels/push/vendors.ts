import type { ApnsOptions } from './apns/apns.provider.js';
import { apns } from './apns/apns.vendor.js';
import { fcm } from './fcm/fcm.vendor.js';
import type { FcmOptions } from './fcm/service-account.js';
import type { WebPushOptions } from './web-push/vapid.js';
import { webPush } from './web-push/web-push.vendor.js';

export const PUSH_VENDORS = [fcm, apns, webPush] as const;

export interface PushOptions {
  fcm?: FcmOptions;
  apns?: ApnsOptions;
  webPush?: WebPushOptions;
}

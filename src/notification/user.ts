import { visible } from './visible.js';

export interface TokenDevice {
  provider: 'fcm' | 'apns';
  token: string;
}

/** A browser's `PushSubscription.toJSON()` fits as it is. */
export interface WebPushDevice {
  provider?: 'webpush';
  endpoint: string;
  keys: { p256dh: string; auth: string };
}

export type Device = TokenDevice | WebPushDevice;

/** The person to reach. Each strategy reads the address it needs. */
export interface User {
  id?: string;
  name?: string;
  email?: string;
  phone?: string;
  locale?: string;
  timeZone?: string;
  devices?: Device[];
  /** Short for one FCM device. */
  deviceToken?: string;
  /** Addresses for strategies of your own, by strategy name. */
  addresses?: Record<string, string>;
  /** Attributes of your own, which a template reads as `user.data`. */
  data?: Record<string, unknown>;
}

export function devicesOf({ devices = [], deviceToken }: User): Device[] {
  return deviceToken ? [...devices, { provider: 'fcm', token: deviceToken }] : devices;
}

/** What identifies a device in deliveries, suppressions and profiles. */
export function deviceAddress(device: Device): string {
  if ('endpoint' in device) return visible(device.endpoint);
  // Xcode prints APNs tokens as "<740F4707 BEBCF74F …>".
  if (device.provider === 'apns')
    return visible(device.token)
      .replace(/[\s<>]/g, '')
      .toLowerCase();
  return visible(device.token);
}

/** Whether the text looks like a phone number of any country. The SMS strategy validates it. */
export function looksLikePhone(text: string): boolean {
  return /^(tel:)?[+(]*\d[\d\s().-]{5,}$/i.test(text);
}

/** The form in which addresses are compared: mailboxes ignore letter case, tokens and URLs do not. */
export function addressKey(address: string): string {
  return address.includes('@') && !address.includes('://') ? address.toLowerCase() : address;
}

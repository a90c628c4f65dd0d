import { ECDH } from 'node:crypto';
import { InvalidInputError, NO_ADDRESS, type Issue } from '../../notification/errors.js';
import {
  deviceAddress,
  devicesOf,
  type Device,
  type TokenDevice,
  type User,
  type WebPushDevice,
} from '../../notification/user.js';
import { throwIfIssues } from './push-content.js';
import type { AllowedHosts } from './web-push/allowed-hosts.js';

export type Route = 'fcm' | 'apns' | 'webpush';

export interface Target {
  device: Device;
  route: Route;
  to: string;
  /** The request field that the device came from, for error messages. */
  path: string;
}

const APNS_TOKEN = /^([\da-f]{2})+$/;
const VISIBLE_ASCII = /^[\x21-\x7e]+$/;
const BASE64 = /^[\w+/-]+={0,2}$/;

/** The user's distinct devices. Throws if there is none, or if any could never be reached. */
export function targetsOf(user: User, hosts: AllowedHosts): Target[] {
  const targets = new Map<string, Target>();
  const issues: Issue[] = [];
  for (const [index, device] of devicesOf(user).entries()) {
    const listed = index < (user.devices?.length ?? 0);
    const path = listed ? `user.devices.${index}` : 'user.deviceToken';
    const issue = 'endpoint' in device ? subscriptionIssue(device, hosts) : tokenIssue(device);
    if (issue) {
      issues.push({ path: listed ? `${path}.${issue.path}` : path, message: issue.message });
      continue;
    }
    const to = deviceAddress(device);
    const route = 'endpoint' in device ? 'webpush' : device.provider;
    if (!targets.has(`${route} ${to}`)) targets.set(`${route} ${to}`, { device, route, to, path });
  }
  throwIfIssues(issues);
  if (targets.size === 0) {
    throw InvalidInputError.at('user.devices', 'A push needs devices or a deviceToken', NO_ADDRESS);
  }
  return [...targets.values()];
}

/** Normalizes a token or endpoint whose provider is unknown, to match `Target.to`. */
export function normalizeDeviceAddress(address: string): string {
  const asApnsToken = deviceAddress({ provider: 'apns', token: address });
  if (APNS_TOKEN.test(asApnsToken)) return asApnsToken;
  if (VISIBLE_ASCII.test(address.trim())) return address.trim();
  throw InvalidInputError.at('address', 'Must be a device token or a Web Push endpoint');
}

function tokenIssue(device: TokenDevice): Issue | undefined {
  if (device.provider !== 'fcm' && device.provider !== 'apns') {
    return { path: 'provider', message: 'Must be "fcm" or "apns"' };
  }
  const [pattern, message] =
    device.provider === 'apns'
      ? [APNS_TOKEN, 'Must be an APNs device token, in hexadecimal']
      : [VISIBLE_ASCII, 'Must be one FCM token, with no spaces'];
  return pattern.test(deviceAddress(device)) ? undefined : { path: 'token', message };
}

function subscriptionIssue(device: WebPushDevice, hosts: AllowedHosts): Issue | undefined {
  const problem = hosts.problemWith(deviceAddress(device));
  if (problem) return { path: 'endpoint', message: problem };
  if (!isCurvePoint(decode(device.keys?.p256dh))) {
    return { path: 'keys.p256dh', message: 'Must be a P-256 public key: 65 bytes in base64url' };
  }
  if (decode(device.keys.auth).length !== 16) {
    return { path: 'keys.auth', message: 'Must be 16 bytes in base64url' };
  }
  return undefined;
}

function decode(key = ''): Buffer {
  return Buffer.from(BASE64.test(key) ? key : '', 'base64url');
}

function isCurvePoint(key: Buffer): boolean {
  try {
    return key.length === 65 && key.equals(ECDH.convertKey(key, 'prime256v1') as Buffer);
  } catch {
    return false;
  }
}

// How a waiting delivery follows the profile that its address came from. Nothing here does I/O.
import { hash } from 'node:crypto';
import type { Reason } from '../../notification/errors.js';
import type { Delivery, Notification, ProfileSource } from '../../notification/records.js';
import type { User } from '../../notification/user.js';
import { deliveryId } from '../../storage/ids.js';
import { createDelivery, end, schedule } from './delivery-rules.js';
import { isWaiting } from './status.js';

const ADDRESS_FIELDS: ProfileSource['fields'] = ['email', 'phone', 'devices', 'addresses'];

/** Matches no profile, so the address is looked up before the send. */
export const UNRESOLVED: ProfileSource = { fields: ADDRESS_FIELDS, hash: '' };

/** One of the user's current addresses for a method. */
export interface Address {
  to: string | null;
  route?: string;
  user: User;
  live: boolean;
}

export function addressHash(user: User, fields: ProfileSource['fields']): string {
  const values = JSON.stringify(fields.map((field) => user[field]));
  return hash('sha256', values, 'base64url').slice(0, 16);
}

export function givenAddressFields(user: User): string[] {
  return ADDRESS_FIELDS.filter((field) => user[field] ?? (field === 'devices' && user.deviceToken));
}

/** Which address fields of these recipients the request left to the profile, if any. */
export function profileSourceOf(
  recipients: { user: User }[],
  given: User,
  completed: User,
): ProfileSource | undefined {
  const isFromProfile = {
    email: ({ email }: User) => email && !given.email,
    phone: ({ phone }: User) => phone && !given.phone,
    devices: ({ devices }: User) => devices?.length && !given.devices && !given.deviceToken,
    addresses: ({ addresses = {} }: User) =>
      Object.keys(addresses).some((method) => !given.addresses?.[method]),
  };
  const fields = ADDRESS_FIELDS.filter((field) =>
    recipients.some(({ user }) => isFromProfile[field](user)),
  );
  return fields.length > 0 ? { fields, hash: addressHash(completed, fields) } : undefined;
}

/** Whether this is a push to a stored device. `SendPolicy` stops one to a removed or moved device. */
export function isToDevice({ route, fromProfile }: Delivery): boolean {
  return route !== undefined && String(fromProfile?.fields) === 'devices';
}

/**
 * Points the waiting deliveries of `due`'s method at the user's current addresses. Those left
 * without one fail with `missing`. Returns the recipients to store, by delivery id.
 */
export function readdress(
  notification: Notification,
  due: Delivery,
  current: { addresses: Address[]; source: ProfileSource; missing: Reason },
  now: number,
): Record<string, User> {
  const { deliveries } = notification;
  const siblings = deliveries.filter(
    ({ method, step }) => method === due.method && step === due.step,
  );
  const used = new Set(siblings.map(({ to }) => to));
  const byTo = new Map(current.addresses.map((address) => [address.to, address]));
  const unused = current.addresses.filter(({ to }) => to !== null && !used.has(to));
  const waiting = siblings.filter(({ status }) => isWaiting(status));
  const recipients: Record<string, User> = {};

  for (const delivery of waiting) {
    const address = byTo.get(delivery.to) ?? unused.shift();
    if (!address && !isToDevice(delivery)) {
      // A method that never had an address was not tried, so it must not decide the status.
      if (delivery.to === null) delivery.unreachable = current.missing;
      end(delivery, 'failed', current.missing, now);
      continue;
    }
    delivery.fromProfile = current.source;
    if (!address) continue;
    recipients[delivery.id] = address.user;
    move(delivery, address, now);
  }

  // Once one device has been sent to, a new token may be that same device, so none is added.
  if (waiting.length < siblings.length || deliveries.at(-1)?.step !== due.step) return recipients;
  for (const { to, route, user, live } of unused) {
    const id = unusedId(notification);
    deliveries.push(createDelivery({ ...due, id, to, route, live }, now, now));
    recipients[id] = user;
  }
  return recipients;
}

function move(delivery: Delivery, { to, route, live }: Address, now: number): void {
  // The hourly cap is for each number.
  if (to !== delivery.to) {
    const readdressed = delivery.attempts.length > 0 || undefined;
    Object.assign(delivery, { to, readdressed, counted: undefined, updatedAt: now });
  }
  if (route === delivery.route) return;
  if (delivery.route !== undefined) delivery.live = live;
  delivery.route = route;
  // Each route has its own queue, and only a job with a new id is put there.
  schedule(delivery, delivery.job?.runAt ?? now, now);
}

function unusedId({ id, deliveries, fallbacks }: Notification): string {
  const taken = new Set([...deliveries, ...fallbacks.flat()].map((target) => target.id));
  let position = taken.size + 1;
  while (taken.has(deliveryId(id, position))) position++;
  return deliveryId(id, position);
}

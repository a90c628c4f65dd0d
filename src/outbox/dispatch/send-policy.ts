import { Injectable } from '@nestjs/common';
import { objectionTo, type Send } from '../../consent/consent-rules.js';
import { ConsentService } from '../../consent/consent.service.js';
import type { Reason } from '../../notification/errors.js';
import type { Delivery, Notification } from '../../notification/records.js';
import { DeviceRemovalRepository } from '../../storage/device-removal.repository.js';
import type { Reader } from '../../storage/transaction.js';
import { UserRepository } from '../../storage/user.repository.js';
import { endOfQuietHours } from '../../users/quiet-hours.js';

export interface Candidate {
  notification: Notification;
  delivery: Delivery;
}

export interface SendRules {
  /** Why the delivery must not be sent at all. */
  objection(candidate: Candidate): Reason | undefined;
  /** The first time from `now` that is outside the user's quiet hours. */
  allowedFrom(candidate: Candidate, now: number): number;
}

/** Loads consent and quiet hours. They are read at the send, so a change affects scheduled work. */
@Injectable()
export class SendPolicy {
  constructor(
    private readonly consent: ConsentService,
    private readonly users: UserRepository,
    private readonly removals: DeviceRemovalRepository,
  ) {}

  async load(reader: Reader, candidates: Candidate[]): Promise<SendRules> {
    const addresses = (some: Candidate[]) => some.flatMap(({ delivery }) => delivery.to ?? []);
    const userIds = candidates.flatMap(({ notification }) => notification.userId ?? []);
    const toDevices = candidates.filter((each) => each.notification.userId && each.delivery.route);

    const facts = await this.consent.factsFor(candidates.map(sendOf), reader);
    const profiles = await this.users.profiles(userIds, reader);
    const registrations = await this.users.registrations(addresses(toDevices), reader);
    const unowned = addresses(toDevices).filter((address) => !registrations.has(address));
    const removals = await this.removals.times(unowned, reader);

    return {
      objection(candidate) {
        const { userId, createdAt } = candidate.notification;
        const { to } = candidate.delivery;
        const preferences = userId ? profiles.get(userId)?.preferences : undefined;
        const objection = objectionTo(sendOf(candidate), { ...facts, preferences });
        if (objection || !userId) return objection?.reason;

        const latest = registrations.get(to ?? '');
        if (latest && latest.userId !== userId && latest.registeredAt >= createdAt) {
          return { code: 'device_moved', message: 'Another user has since registered this device' };
        }
        if (to && (removals.get(to) ?? -Infinity) >= createdAt) {
          return { code: 'device_removed', message: 'This device has since been removed' };
        }
        return undefined;
      },

      allowedFrom({ notification: { userId, priority, timeZone }, delivery }, now) {
        const mustWait = priority !== 'high' && !delivery.passive;
        const profile = userId && mustWait ? profiles.get(userId) : undefined;
        return endOfQuietHours(profile?.quietHours, timeZone ?? profile?.timeZone, now);
      },
    };
  }
}

function sendOf({ notification: { userId, category }, delivery: { method, to } }: Candidate): Send {
  return { userId, category, method, address: to };
}

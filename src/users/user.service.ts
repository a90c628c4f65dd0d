import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { InvalidInputError } from '../notification/errors.js';
import { NotificationService } from '../notification/notification.service.js';
import { deviceAddress, devicesOf, type Device, type User } from '../notification/user.js';
import { Database, type Reader, type Transaction } from '../storage/database.js';
import type { Profile, QuietHours } from '../notification/records.js';
import { EVERY_CATEGORY, type SuppressionKey } from '../storage/suppression.js';
import { SuppressionRepository } from '../storage/suppression.repository.js';
import { UserRepository } from '../storage/user.repository.js';
import { laidOver } from './laid-over.js';
import { checkAddresses, checkDeviceCount, checkMethods, checkProfile } from './profile-checks.js';
import type { ProfileInput } from './profile.schema.js';
import { recipientsOf } from './recipients.js';

export type StoredUser = Profile & { id: string; devices: Device[] };

export interface Completed {
  user: User;
  quietHours?: QuietHours;
  /** Set if a stored profile was used. */
  profileId?: string;
}

/** Stored profiles, so that a caller can name a user by id alone. */
@Injectable()
export class UserService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly suppressions: SuppressionRepository,
    private readonly context: NotificationService,
    private readonly clock: Clock,
  ) {}

  async find(id: string, reader: Reader = this.database): Promise<StoredUser | undefined> {
    const profile = (await this.users.profiles([id], reader)).get(id);
    return profile && { id, ...profile, devices: await this.users.devices(id, reader) };
  }

  /** The user of a request, with stored details in place of those it left out. */
  async complete(given: User): Promise<Completed> {
    const stored = given.id ? await this.find(given.id) : undefined;
    return stored ? completed(given, stored) : { user: given };
  }

  /** Those of these users who are stored, as a request that gave only their id would have them. */
  async completeAll(ids: string[]): Promise<Map<string, Completed>> {
    const profiles = await this.users.profiles(ids);
    const devices = await this.users.devicesOfAll(ids);
    return new Map(
      [...profiles].map(([id, profile]) => [
        id,
        completed({}, { id, ...profile, devices: devices.get(id) ?? [] }),
      ]),
    );
  }

  replace(id: string, input: ProfileInput): Promise<StoredUser | undefined> {
    return this.save(id, { devices: undefined, ...input }, async (trx) => {
      await this.users.createIfAbsent(trx, id);
      await this.users.lockProfile(trx, id);
      return {};
    });
  }

  /** Changes only the fields that are given. Resolves with nothing if there is no such user. */
  patch(id: string, input: ProfileInput): Promise<StoredUser | undefined> {
    return this.save(id, input, (trx) => this.users.lockProfile(trx, id));
  }

  /** Makes the user if need be, since an app often registers its token before anything else. */
  async addDevice(id: string, device: Device): Promise<StoredUser | undefined> {
    await checkAddresses(this.context, { devices: [device] });
    return this.database.write(async (trx) => {
      await this.users.createIfAbsent(trx, id);
      await this.users.lockProfile(trx, id);
      await this.register(trx, id, [device]);
      return this.find(id, trx);
    });
  }

  /** Resolves with whether the user had it. */
  async removeDevice(id: string, address: string): Promise<boolean> {
    const spellings = [address, deviceAddress({ provider: 'apns', token: address })];
    return (await this.database.write((trx) => this.users.removeDevices(trx, id, spellings))) > 0;
  }

  /** Lays `input` over the profile that `lockBase` gives. */
  private async save(
    id: string,
    input: ProfileInput,
    lockBase: (trx: Transaction) => Promise<Profile | undefined>,
  ) {
    const { id: idInBody, devices, deviceToken, preferences, ...fields } = input;
    if (idInBody !== undefined && idInBody !== id) {
      throw InvalidInputError.at('id', 'Differs from the id in the URL');
    }
    // Strategies are asked before the commit, which a slow plugin would hold up.
    const stored = preferences && (await this.find(id));
    checkMethods(this.context, preferences, stored?.preferences);
    await checkAddresses(this.context, { ...fields, devices, deviceToken });
    const addresses = { ...stored?.addresses, ...fields.addresses };
    const resubscribed = await this.turnedOn(preferences, { ...stored, ...input, id, addresses });

    return this.database.write(async (trx) => {
      const base = await lockBase(trx);
      if (!base) return undefined;
      const profile = laidOver(base, input);
      checkProfile(profile);
      await this.users.saveProfile(trx, id, profile);

      if ('devices' in input) await this.users.removeDevices(trx, id);
      await this.register(trx, id, devicesOf({ devices, deviceToken }));
      await this.suppressions.remove(trx, resubscribed, ['recipient']);
      return this.find(id, trx);
    });
  }

  private async register(trx: Transaction, id: string, devices: Device[]): Promise<void> {
    if (devices.length === 0) return;
    // A device that is registered again is live again.
    const keys = devices.map((device) => ({ method: 'push', address: deviceAddress(device) }));
    await this.suppressions.remove(trx, keys, ['provider']);
    await this.users.registerDevices(trx, id, devices, this.clock.now());
    checkDeviceCount((await this.users.devices(id, trx)).length);
  }

  /** Turning a category back on also takes back an unsubscribe by link, but never a complaint. */
  private async turnedOn(changes: ProfileInput['preferences'] = {}, user: User) {
    const keys: SuppressionKey[] = [];
    for (const [method, strategy] of this.context.strategies) {
      const categories = Object.keys(changes).filter(
        (category) => category !== EVERY_CATEGORY && changes[category]?.[method] === true,
      );
      if (categories.length === 0) continue;
      for (const { to } of await recipientsOf(strategy, method, user).catch(() => [])) {
        if (to) keys.push(...categories.map((category) => ({ method, address: to, category })));
      }
    }
    return keys;
  }
}

function completed(given: User, stored: StoredUser): Completed {
  const user: User = {
    id: stored.id,
    name: given.name ?? stored.name,
    email: given.email ?? stored.email,
    phone: given.phone ?? stored.phone,
    locale: given.locale ?? stored.locale,
    timeZone: given.timeZone ?? stored.timeZone,
    devices: given.devices ?? (given.deviceToken ? undefined : stored.devices),
    deviceToken: given.deviceToken,
    addresses: { ...stored.addresses, ...given.addresses },
  };
  return { user, quietHours: stored.quietHours, profileId: stored.id };
}

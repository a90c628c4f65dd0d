import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, NO_ADDRESS } from '../notification/errors.js';
import { LIMITS } from '../notification/limits.js';
import { NotificationService } from '../notification/notification.service.js';
import { deviceAddress, devicesOf, type Device, type User } from '../notification/user.js';
import { Database, type Reader, type Transaction } from '../storage/database.js';
import type { Profile, QuietHours } from '../notification/records.js';
import { EVERY_CATEGORY } from '../storage/suppression.js';
import { SuppressionRepository } from '../storage/suppression.repository.js';
import { UserRepository } from '../storage/user.repository.js';
import { withChanges } from './preferences.js';
import type { ProfileInput } from './profile.schema.js';

const MAX_CATEGORIES = 200;

export type StoredUser = Profile & { id: string; devices: Device[] };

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
  async complete(given: User): Promise<{ user: User; quietHours?: QuietHours }> {
    const stored = given.id ? await this.find(given.id) : undefined;
    if (!stored) return { user: given };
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
    return { user, quietHours: stored.quietHours };
  }

  replace(id: string, input: ProfileInput): Promise<StoredUser | undefined> {
    return this.database.write(async (trx) => {
      await this.users.createIfAbsent(trx, id);
      await this.users.lockProfile(trx, id);
      return this.save(trx, id, {}, { devices: undefined, ...input });
    });
  }

  /** Changes only the fields that are given. Resolves with nothing if there is no such user. */
  patch(id: string, input: ProfileInput): Promise<StoredUser | undefined> {
    return this.database.write(async (trx) => {
      const current = await this.users.lockProfile(trx, id);
      return current && this.save(trx, id, current, input);
    });
  }

  /** Makes the user if need be, since an app often registers its token before anything else. */
  addDevice(id: string, device: Device): Promise<StoredUser | undefined> {
    return this.database.write(async (trx) => {
      await this.users.createIfAbsent(trx, id);
      await this.users.lockProfile(trx, id);
      await this.register(trx, id, { devices: [device] });
      return this.find(id, trx);
    });
  }

  /** Resolves with whether the user had it. */
  async removeDevice(id: string, address: string): Promise<boolean> {
    const spellings = [address, deviceAddress({ provider: 'apns', token: address })];
    return (await this.database.write((trx) => this.users.removeDevices(trx, id, spellings))) > 0;
  }

  private async save(trx: Transaction, id: string, current: Profile, input: ProfileInput) {
    const { id: idInBody, devices, deviceToken, preferences, addresses, ...fields } = input;
    if (idInBody !== undefined && idInBody !== id) {
      throw InvalidInputError.at('id', 'Differs from the id in the URL');
    }
    const profile: Profile = { ...current, ...fields };
    if ('addresses' in input)
      profile.addresses = addresses && { ...current.addresses, ...addresses };
    if ('preferences' in input) {
      profile.preferences = preferences && withChanges(current.preferences, preferences);
    }
    this.check(profile);
    const reachable = this.addressesOf(profile);
    await this.users.saveProfile(trx, id, profile);

    if ('devices' in input) await this.users.removeDevices(trx, id);
    await this.register(trx, id, { devices, deviceToken });

    // Turning a category back on also takes back an unsubscribe by link, but never a complaint.
    const resubscribed = Object.entries(preferences ?? {})
      .filter(([category]) => category !== EVERY_CATEGORY)
      .flatMap(([category, choices]) =>
        reachable.filter(({ method }) => choices?.[method]).map((key) => ({ ...key, category })),
      );
    await this.suppressions.remove(trx, resubscribed, ['recipient']);
    return this.find(id, trx);
  }

  private async register(trx: Transaction, id: string, user: User): Promise<void> {
    const devices = devicesOf(user);
    if (devices.length === 0) return;
    // A device that is registered again is live again.
    const pushed = this.addressesOf(user).filter(({ method }) => method === 'push');
    await this.suppressions.remove(trx, pushed, ['provider']);
    await this.users.registerDevices(trx, id, devices, this.clock.now());
    if ((await this.users.devices(id, trx)).length > LIMITS.devices) {
      throw InvalidInputError.at('devices', `A user has at most ${LIMITS.devices} devices`);
    }
  }

  private check({ quietHours, timeZone, addresses = {}, preferences = {} }: Profile): void {
    if (quietHours && !timeZone) throw InvalidInputError.at('timeZone', 'Required for quietHours');
    if (Object.keys(addresses).length > LIMITS.mapEntries) {
      throw InvalidInputError.at('addresses', `At most ${LIMITS.mapEntries} entries`);
    }
    const categories = Object.values(preferences);
    if (categories.length > MAX_CATEGORIES) {
      throw InvalidInputError.at('preferences', `At most ${MAX_CATEGORIES} categories`);
    }
    // A misspelt method would look like an opt-out and stop nothing.
    for (const [category, choices] of Object.entries(preferences)) {
      for (const method of Object.keys(choices)) {
        if (method !== '*') this.context.named(method, `preferences.${category}.${method}`);
      }
    }
  }

  /** Where each strategy would reach this user. An address that one of them refuses is an error. */
  private addressesOf(user: User): { method: string; address: string }[] {
    return [...this.context.strategies].flatMap(([method, strategy]) => {
      try {
        return strategy.recipients?.(user).map(({ to }) => ({ method, address: to })) ?? [];
      } catch (error) {
        if (!(error instanceof InvalidInputError)) throw error;
        if (error.code === NO_ADDRESS) return [];
        const issues = error.issues.map((issue) => ({
          ...issue,
          path: issue.path.replace(/^user\./, ''),
        }));
        throw new InvalidInputError(issues, error.code);
      }
    });
  }
}

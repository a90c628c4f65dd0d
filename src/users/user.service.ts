import { Injectable } from '@nestjs/common';
import { ANY } from '../consent/choice.js';
import { choicesOverPreferences } from '../consent/consent-rules.js';
import { ConsentService } from '../consent/consent.service.js';
import { contactsOf } from '../consent/person.js';
import { scopesSetTo, withChanges, type Preferences } from '../consent/preferences.js';
import { SuppressionRepository } from '../consent/suppression.repository.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError } from '../notification/errors.js';
import type { Profile, QuietHours } from '../notification/records.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { deviceAddress, devicesOf, type Device, type User } from '../notification/user.js';
import { Database } from '../storage/database.js';
import type { Reader, Transaction } from '../storage/transaction.js';
import { UserRepository } from '../storage/user.repository.js';
import { deliberatelyOn, hiddenBy, newlyOff, withoutEchoes } from './app-preferences.js';
import { mergeData, mergeProfile } from './merge-profile.js';
import { checkAddresses, checkDeviceCount, checkMethods, checkProfile } from './profile-checks.js';
import type { ProfileInput } from './profile.schema.js';
import { UserSearch } from './user-search.js';

export type StoredUser = Profile & { id: string; devices: Device[] };

export interface ResolvedUser {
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
    private readonly search: UserSearch,
    private readonly suppressions: SuppressionRepository,
    private readonly consent: ConsentService,
    private readonly strategies: StrategyRegistry,
    private readonly clock: Clock,
  ) {}

  async page(query: { q?: string; cursor?: string; limit: number }) {
    const { items, nextCursor = null } = await this.search.page(query);
    const shown = [];
    for (const user of items) shown.push(await this.withChoices(user));
    return { items: shown, nextCursor };
  }

  async find(id: string, reader: Reader = this.database): Promise<StoredUser | undefined> {
    const profile = (await this.users.profiles([id], reader)).get(id);
    return profile && { id, ...profile, devices: await this.users.devices(id, reader) };
  }

  /** A user as the API shows them: `preferences` tells what is sent, with their own choices in it. */
  async withChoices<Stored extends Profile & { id: string }>(
    user: Stored,
  ): Promise<Stored & { choices?: Preferences }> {
    const person = { userId: user.id, contacts: await contactsOf(this.strategies, user) };
    const held = await this.consent.choicesOf([person]);
    if (held.length === 0) return user;
    const choices = choicesOverPreferences(person, { ...user, choices: held });
    if (Object.keys(choices).length === 0) return user;
    return { ...user, preferences: withChanges(user.preferences, choices), choices };
  }

  /** The user of a request, with stored details in place of those it left out. */
  async resolve(given: User): Promise<ResolvedUser> {
    const stored = given.id ? await this.find(given.id) : undefined;
    return stored ? resolveUser(given, stored) : { user: given };
  }

  /** The stored users among these ids, each resolved as for a request that gives only the id. */
  async resolveAll(ids: string[]): Promise<Map<string, ResolvedUser>> {
    const profiles = await this.users.profiles(ids);
    const devices = await this.users.devicesOfAll(ids);
    return new Map(
      [...profiles].map(([id, profile]) => [
        id,
        resolveUser({}, { id, ...profile, devices: devices.get(id) ?? [] }),
      ]),
    );
  }

  /** A sync of the whole profile, which undoes none of the person's own choices. */
  async replace(id: string, given: ProfileInput): Promise<StoredUser | undefined> {
    const input = await this.checked(id, { devices: undefined, ...given });
    return this.database.write(async (trx) => {
      await this.users.createIfAbsent(trx, id);
      const { preferences } = (await this.users.lockProfile(trx, id)) ?? {};
      await this.consent.overrule(trx, new Map([[id, newlyOff(input.preferences, preferences)]]));
      const base = input.choices ? { preferences: hiddenBy(input.choices, preferences) } : {};
      return this.save(trx, id, base, input);
    });
  }

  /**
   * Changes only the fields that are given, and resolves with nothing if there is no such user.
   * A preference that it sets is deliberate, so it replaces the person's own choice.
   */
  async patch(id: string, given: ProfileInput): Promise<StoredUser | undefined> {
    const input = await this.checked(id, given);
    const stored = input.preferences ? await this.find(id) : undefined;
    const turnedOn = deliberatelyOn(input, stored?.preferences).flatMap((scope) =>
      scope.method === ANY && scope.category !== ANY
        ? [ANY, ...this.strategies.all.keys()].map((method) => ({ ...scope, method }))
        : scope,
    );
    const user = stored && { id, devices: stored.devices, ...mergeProfile(stored, input) };
    const contacts = user ? await contactsOf(this.strategies, user) : [];

    return this.database.write(async (trx) => {
      const base = await this.users.lockProfile(trx, id);
      if (!base) return undefined;
      await this.consent.overrule(trx, new Map([[id, scopesSetTo(false, input.preferences)]]));
      await this.consent.resubscribe(trx, { userId: id, contacts }, turnedOn);
      return this.save(trx, id, base, input);
    });
  }

  /** Makes the user if need be, since an app often registers its token before anything else. */
  async addDevice(id: string, device: Device): Promise<StoredUser | undefined> {
    await checkAddresses(this.strategies, { devices: [device] });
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

  /** Strategies are asked before the commit, which a slow plugin would hold up. */
  private async checked(id: string, given: ProfileInput): Promise<ProfileInput> {
    const input = withoutEchoes(given);
    const { id: idInBody, preferences, ...fields } = input;
    if (idInBody !== undefined && idInBody !== id) {
      throw InvalidInputError.at('id', 'Differs from the id in the URL');
    }
    const stored = preferences && (await this.find(id));
    checkMethods(this.strategies, preferences, stored?.preferences);
    await checkAddresses(this.strategies, fields);
    return input;
  }

  private async save(trx: Transaction, id: string, base: Profile, input: ProfileInput) {
    const profile = mergeProfile(base, input);
    checkProfile(profile);
    await this.users.saveProfile(trx, id, profile);
    if ('devices' in input) await this.users.removeDevices(trx, id);
    await this.register(trx, id, devicesOf(input));
    return this.find(id, trx);
  }

  private async register(trx: Transaction, id: string, devices: Device[]): Promise<void> {
    if (devices.length === 0) return;
    // A device that is registered again is live again.
    const keys = devices.map((device) => ({ method: 'push', address: deviceAddress(device) }));
    await this.suppressions.remove(trx, keys, ['provider']);
    await this.users.registerDevices(trx, id, devices, this.clock.now());
    checkDeviceCount((await this.users.devices(id, trx)).length);
  }
}

function resolveUser(given: User, stored: StoredUser): ResolvedUser {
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
    ...((given.data ?? stored.data) && { data: mergeData(stored.data, given.data ?? {}) }),
  };
  return { user, quietHours: stored.quietHours, profileId: stored.id };
}

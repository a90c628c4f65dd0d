import { Injectable } from '@nestjs/common';
import type { Scope } from '../consent/choice.js';
import { ConsentService } from '../consent/consent.service.js';
import { Clock } from '../notification/clock.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { deviceAddress, devicesOf } from '../notification/user.js';
import { Database } from '../storage/database.js';
import { UserRepository } from '../storage/user.repository.js';
import { newlyOff, withoutEchoes } from './app-preferences.js';
import { mergeProfile } from './merge-profile.js';
import { checkAddresses, checkDeviceCount, checkMethods, checkProfile } from './profile-checks.js';
import type { ProfileInput } from './profile.schema.js';
import { UserService } from './user.service.js';

type UserRow = ProfileInput & { id: string };

/**
 * Merges many rows into the stored profiles. An export may be stale, so unlike a PATCH it removes
 * no device, lifts no suppression and undoes no person's choice.
 */
@Injectable()
export class UserImport {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly profiles: UserService,
    private readonly consent: ConsentService,
    private readonly strategies: StrategyRegistry,
    private readonly clock: Clock,
  ) {}

  /** Throws an `InvalidInputError` unless the row can be stored. */
  async checked(given: UserRow): Promise<UserRow> {
    const row = withoutEchoes(given);
    const { preferences, quietHours, addresses } = row;
    const devices = devicesOf(row);
    // Most rows are a name and an address, which nothing stored can make invalid.
    const clearsZone = 'timeZone' in row && !row.timeZone;
    const dependsOnStored = preferences ?? quietHours ?? addresses ?? devices[0] ?? clearsZone;
    const stored = dependsOnStored ? await this.profiles.find(row.id) : undefined;
    checkMethods(this.strategies, preferences, stored?.preferences);
    await checkAddresses(this.strategies, row);
    checkProfile(mergeProfile(stored ?? {}, row));
    checkDeviceCount(new Set([...(stored?.devices ?? []), ...devices].map(deviceAddress)).size);
    return row;
  }

  store(rows: UserRow[]): Promise<void> {
    const ids = rows.map(({ id }) => id);
    return this.database.write(async (trx) => {
      await this.users.createIfAbsent(trx, ...ids);
      const profiles = await this.users.lockProfiles(trx, ids);
      const turnedOff = new Map<string, Scope[]>();
      for (const row of rows) {
        const scopes = newlyOff(row.preferences, profiles.get(row.id)?.preferences);
        turnedOff.set(row.id, [...(turnedOff.get(row.id) ?? []), ...scopes]);
        profiles.set(row.id, mergeProfile(profiles.get(row.id) ?? {}, row));
        await this.users.registerDevices(trx, row.id, devicesOf(row), this.clock.now());
      }
      await this.users.saveProfiles(trx, profiles);
      await this.consent.overrule(trx, turnedOff);
    });
  }
}

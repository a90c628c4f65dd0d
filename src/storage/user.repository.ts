import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { Profile } from '../notification/records.js';
import { deviceAddress, type Device } from '../notification/user.js';
import { Cleanup, type Cleaner } from './cleanup.js';
import { Database } from './database.js';
import { DeviceRemovalRepository } from './device-removal.repository.js';
import { indexedAddress } from './tags.js';
import type { Reader, Transaction } from './transaction.js';

export interface Registration {
  userId: string;
  registeredAt: number;
}

@Injectable()
export class UserRepository implements Cleaner, OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly removals: DeviceRemovalRepository,
    private readonly cleanup: Cleanup,
  ) {}

  onModuleInit(): void {
    this.cleanup.register(this);
  }

  async profiles(ids: string[], reader: Reader = this.database): Promise<Map<string, Profile>> {
    if (ids.length === 0) return new Map();
    return parsed(await this.byIds(reader, ids).execute());
  }

  async lockProfile(trx: Transaction, id: string): Promise<Profile | undefined> {
    return (await this.lockProfiles(trx, [id])).get(id);
  }

  async lockProfiles(trx: Transaction, ids: string[]): Promise<Map<string, Profile>> {
    return parsed(await this.database.locking(this.byIds(trx, ids).orderBy('id')).execute());
  }

  /**
   * Returns the ids of the users that exist, and blocks their erasure until the transaction ends.
   */
  async keepFromErasure(trx: Transaction, ids: string[]): Promise<Set<string>> {
    if (ids.length === 0) return new Set();
    const rows = await trx.sql
      .selectFrom('users')
      .select('id')
      .where(this.database.oneOf('id', ids))
      .$if(this.database.shared, (query) => query.forKeyShare())
      .execute();
    return new Set(rows.map(({ id }) => id));
  }

  async createIfAbsent(trx: Transaction, ...ids: string[]): Promise<void> {
    await this.database.insertAll(
      trx,
      'users',
      ids.map((id) => ({ id, profile: '{}' })),
    );
  }

  saveProfile(trx: Transaction, id: string, profile: Profile): Promise<void> {
    return this.saveProfiles(trx, new Map([[id, profile]]));
  }

  saveProfiles(trx: Transaction, profiles: Map<string, Profile>): Promise<void> {
    const rows = [...profiles].map(([id, profile]) => ({ id, profile: JSON.stringify(profile) }));
    return this.database.updateAll(trx, 'users', rows);
  }

  async eraseUser(trx: Transaction, id: string): Promise<boolean> {
    const result = await trx.sql.deleteFrom('users').where('id', '=', id).executeTakeFirst();
    await this.removeDevices(trx, id);
    return result.numDeletedRows > 0;
  }

  /** Oldest first. */
  async devices(userId: string, reader: Reader = this.database): Promise<Device[]> {
    return (await this.devicesOfAll([userId], reader)).get(userId) ?? [];
  }

  async devicesOfAll(userIds: string[], reader: Reader = this.database) {
    const rows = await reader.sql
      .selectFrom('devices')
      .select(['user_id as userId', 'device'])
      .where(this.database.oneOf('user_id', userIds))
      .orderBy('registered_at')
      .orderBy('address')
      .execute();
    const found = new Map(userIds.map((id): [string, Device[]] => [id, []]));
    for (const { userId, device } of rows) found.get(userId)?.push(JSON.parse(device) as Device);
    return found;
  }

  /** A device that another user had moves to this one. */
  async registerDevices(trx: Transaction, userId: string, devices: Device[], now: number) {
    const byAddress = new Map(
      devices.map((device) => [indexedAddress(deviceAddress(device)), device]),
    );
    if (byAddress.size === 0) return;
    const owner = { user_id: userId, registered_at: now };
    await trx.sql
      .insertInto('devices')
      .values(
        [...byAddress].map(([address, device]) => ({
          ...owner,
          address,
          device: JSON.stringify(device),
        })),
      )
      .onConflict((conflict) =>
        conflict
          .column('address')
          .doUpdateSet((eb) => ({ ...owner, device: eb.ref('excluded.device') })),
      )
      .execute();
  }

  /** Removes the user's devices at these addresses, or all of them. Resolves with how many. */
  async removeDevices(trx: Transaction, userId: string, addresses?: string[]): Promise<number> {
    let query = trx.sql.deleteFrom('devices').where('user_id', '=', userId);
    if (addresses)
      query = query.where(this.database.oneOf('address', addresses.map(indexedAddress)));
    const removed = await query.returning('address').execute();
    await this.removals.note(
      trx,
      removed.map(({ address }) => address),
    );
    return removed.length;
  }

  /** Who last registered each device, keyed by the address as passed in. */
  async registrations(addresses: string[], reader: Reader): Promise<Map<string, Registration>> {
    if (addresses.length === 0) return new Map();
    const originals = new Map(addresses.map((address) => [indexedAddress(address), address]));
    const rows = await reader.sql
      .selectFrom('devices')
      .select(['address', 'user_id as userId', 'registered_at as registeredAt'])
      .where(this.database.oneOf('address', [...originals.keys()]))
      .execute();
    return new Map(rows.map(({ address, ...row }) => [originals.get(address) ?? address, row]));
  }

  private byIds({ sql }: Reader, ids: string[]) {
    return sql.selectFrom('users').selectAll().where(this.database.oneOf('id', ids));
  }
}

function parsed(rows: { id: string; profile: string }[]): Map<string, Profile> {
  return new Map(rows.map(({ id, profile }) => [id, JSON.parse(profile) as Profile]));
}

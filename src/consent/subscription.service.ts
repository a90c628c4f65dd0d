import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Database, type Transaction } from '../storage/database.js';
import type { Suppression, SuppressionKey } from '../storage/suppression.js';
import { SuppressionRepository } from '../storage/suppression.repository.js';
import { UserRepository } from '../storage/user.repository.js';
import { allows, withChanges } from './preferences.js';
import type { Subscription } from './unsubscribe-links.js';

export interface Choice {
  category: string;
  method: string;
  on: boolean;
}

/**
 * An unsubscribe is held against the address, so it stands with no profile and survives a profile
 * being replaced. It goes into the profile too, so it follows the person to a new address.
 */
@Injectable()
export class SubscriptionService {
  constructor(
    private readonly database: Database,
    private readonly suppressions: SuppressionRepository,
    private readonly users: UserRepository,
    private readonly clock: Clock,
  ) {}

  async isSubscribed({ category, method, address, userId }: Subscription): Promise<boolean> {
    const held = await this.suppressions.findFor(address ? [address] : []);
    const own = held.filter(({ source }) => source === 'recipient');
    if (own.some((entry) => entry.method === method && entry.category === category)) return false;
    const [profile] = (await this.users.profiles(userId ? [userId] : [])).values();
    return allows(profile?.preferences, category, method);
  }

  set({ category, method, address, userId }: Subscription, on: boolean): Promise<void> {
    return this.setAll(userId, [{ category, method, on, addresses: address ? [address] : [] }]);
  }

  /** Saves each choice in the profile, and against the addresses that come with it. */
  setAll(userId: string | null, choices: (Choice & { addresses: string[] })[]): Promise<void> {
    return this.database.write(async (trx) => {
      // The profile is locked first, as it is by every other write that touches both.
      if (userId) await this.saveInProfile(trx, userId, choices);
      for (const { category, method, on, addresses } of choices) {
        const keys = addresses.map((address) => ({ method, address, category }));
        if (on) await this.suppressions.remove(trx, keys, ['recipient']);
        else for (const key of keys) await this.suppressions.add(trx, this.unsubscribe(key));
      }
    });
  }

  private async saveInProfile(
    trx: Transaction,
    userId: string,
    choices: (Choice & { addresses: string[] })[],
  ): Promise<void> {
    const hasNoOtherPlace = choices.some(({ addresses }) => addresses.length === 0);
    if (hasNoOtherPlace) await this.users.createIfAbsent(trx, userId);
    const profile = await this.users.lockProfile(trx, userId);
    if (!profile) return;
    const preferences = choices.reduce(
      (before, { category, method, on }) => withChanges(before, { [category]: { [method]: on } }),
      profile.preferences,
    );
    await this.users.saveProfile(trx, userId, { ...profile, preferences });
  }

  private unsubscribe(key: Required<SuppressionKey>): Suppression {
    const message = `The recipient unsubscribed from ${key.category}`;
    const reason = { code: 'unsubscribed', message };
    return { ...key, reason, source: 'recipient', createdAt: this.clock.now() };
  }
}

import { Injectable } from '@nestjs/common';
import { Clock } from '../notification/clock.js';
import { Database } from '../storage/database.js';
import { SuppressionRepository } from '../storage/suppression.repository.js';
import { UserRepository } from '../storage/user.repository.js';
import { allows, withChanges } from './preferences.js';
import type { Subscription } from './unsubscribe-links.js';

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

  set({ category, method, address, userId }: Subscription, subscribed: boolean): Promise<void> {
    return this.database.write(async (trx) => {
      if (address && subscribed) {
        await this.suppressions.remove(trx, [{ method, address, category }], ['recipient']);
      } else if (address) {
        const reason = {
          code: 'unsubscribed',
          message: `The recipient unsubscribed from ${category}`,
        };
        await this.suppressions.add(trx, {
          method,
          address,
          category,
          reason,
          source: 'recipient',
          createdAt: this.clock.now(),
        });
      }

      if (!userId) return;
      if (!address) await this.users.createIfAbsent(trx, userId);
      const profile = await this.users.lockProfile(trx, userId);
      if (!profile) return;
      const preferences = withChanges(profile.preferences, {
        [category]: { [method]: subscribed },
      });
      await this.users.saveProfile(trx, userId, { ...profile, preferences });
    });
  }
}

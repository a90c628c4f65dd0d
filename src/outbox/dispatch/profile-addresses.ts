import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { Clock } from '../../notification/clock.js';
import { NO_ADDRESS, type Reason, type SendError } from '../../notification/errors.js';
import { asSendError } from '../../notification/plugin/send-outcome.js';
import type { Content, Delivery, Notification, ProfileSource } from '../../notification/records.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import type { User } from '../../notification/user.js';
import { Database } from '../../storage/database.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Reader } from '../../storage/transaction.js';
import { UserRepository } from '../../storage/user.repository.js';
import { recipientsOf } from '../../users/recipients.js';
import { UserService } from '../../users/user.service.js';
import { NotificationWriter } from '../notification-writer.js';
import { addressHash, isToDevice, readdress, type Address } from '../rules/address-rules.js';
import { claim, settle } from '../rules/delivery-rules.js';
import { isWaiting } from '../rules/status.js';
import { SandboxGuard } from '../sandbox-guard.js';
import type { Candidate } from './send-policy.js';

const REMOVED = {
  code: NO_ADDRESS,
  message: "The address has been removed from the user's profile",
};

/** Keeps an address that came from a profile in step with that profile, until the send. */
@Injectable()
export class ProfileAddresses {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly database: Database,
    private readonly writer: NotificationWriter,
    private readonly notifications: NotificationRepository,
    private readonly profiles: UserRepository,
    private readonly users: UserService,
    private readonly links: UnsubscribeLinks,
    private readonly sandbox: SandboxGuard,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** The deliveries whose profile's addresses have changed, each with the profile's new hash. */
  async outdated(reader: Reader, candidates: Candidate[]): Promise<Map<Candidate, ProfileSource>> {
    const followers = candidates.flatMap((candidate) => {
      const { userId, contentBytes } = candidate.notification;
      const { fromProfile, status } = candidate.delivery;
      const follows = fromProfile && userId && contentBytes > 0 && isWaiting(status);
      return follows ? [{ candidate, userId, ...fromProfile }] : [];
    });
    const idsOf = (some: typeof followers) => [...new Set(some.map(({ userId }) => userId))];
    const profiles = await this.profiles.profiles(idsOf(followers), reader);
    const withDevices = idsOf(followers.filter(({ fields }) => fields.includes('devices')));
    const devices =
      withDevices.length > 0 ? await this.profiles.devicesOfAll(withDevices, reader) : undefined;

    const outdated = new Map<Candidate, ProfileSource>();
    for (const { candidate, userId, fields, hash } of followers) {
      const current = addressHash(
        { ...profiles.get(userId), devices: devices?.get(userId) },
        fields,
      );
      if (current !== hash) outdated.set(candidate, { fields, hash: current });
    }
    return outdated;
  }

  /**
   * Updates a delivery's address. The strategy is asked before the commit, as a plugin may be slow.
   */
  async refresh({ notification, delivery }: Candidate, source: ProfileSource): Promise<void> {
    const { id, userId } = notification;
    const { requestUser } = (await this.notifications.contents([id])).get(id) ?? {};
    const { user } = await this.users.resolve({ ...requestUser, id: userId });
    const { addresses, error } = await this.lookUp(delivery.method, user);

    await this.database.write((trx) =>
      this.writer.update(trx, [id], async (found, now) => {
        const locked = found.get(id);
        const due = locked?.deliveries.find(({ job }) => job?.id === delivery.job?.id);
        if (!locked || !due || !isWaiting(due.status) || due.fromProfile?.hash === source.hash)
          return;
        if (error && error.kind !== 'rejected' && !isToDevice(due)) {
          return this.failAttempt(locked, due, error, now);
        }
        const missing: Reason =
          error && (error.code !== NO_ADDRESS || due.to === null) ? error.reason : REMOVED;
        const recipients = readdress(locked, due, { addresses, source, missing }, now);
        const content = (await this.notifications.contents([id], trx)).get(id);
        if (!content) return;
        Object.assign(content.recipients, recipients);
        await this.notifications.replaceContent(trx, id, this.withNewLinks(content, locked, user));
      }),
    );
  }

  private async lookUp(
    method: string,
    user: User,
  ): Promise<{ addresses: Address[]; error?: SendError }> {
    try {
      const found = await recipientsOf(this.strategies.named(method), method, user);
      const isLive = (route?: string) => this.sandbox.isLive({ method, route });
      return { addresses: found.map((each) => ({ ...each, live: isLive(each.route) })) };
    } catch (error) {
      return { addresses: [], error: asSendError(error, 'retryable', this.clock.now()) };
    }
  }

  /** Records a failed attempt when the strategy cannot resolve the address, so that it is retried. */
  private failAttempt(notification: Notification, due: Delivery, outcome: SendError, now: number) {
    const attempt = { provider: due.method, startedAt: now, durationMs: 0 };
    const attempts = [{ ...attempt, outcome: outcome.kind, error: outcome.reason }];
    claim(due, now);
    settle(notification, due, { attempts, outcome }, this.settings.delivery, now);
  }

  /** The content as JSON. Its link to the preference page names addresses, so it is made again. */
  private withNewLinks(
    content: Content,
    { deliveries, fallbacks }: Notification,
    user: User,
  ): string {
    const json = JSON.stringify(content);
    const fresh = this.links.preferencesUrl(user, [...deliveries, ...fallbacks.flat()]);
    return content.preferencesUrl && fresh
      ? json.replaceAll(content.preferencesUrl, () => fresh)
      : json;
  }
}

import { Injectable } from '@nestjs/common';
import type { ConsentReceipt } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, type Reason } from '../notification/errors.js';
import { NotificationService } from '../notification/notification.service.js';
import { Database, type Transaction } from '../storage/database.js';
import type { Target } from '../notification/records.js';
import {
  SuppressionRepository,
  type Suppression,
  type SuppressionKey,
} from '../storage/suppression.repository.js';
import { UserRepository } from '../storage/user.repository.js';

/** Addresses that are not sent to: by a provider's word, the recipient's or the operator's. */
@Injectable()
export class SuppressionService {
  constructor(
    private readonly database: Database,
    private readonly suppressions: SuppressionRepository,
    private readonly users: UserRepository,
    private readonly context: NotificationService,
    private readonly clock: Clock,
  ) {}

  async add(typed: SuppressionKey, note = 'Suppressed by the operator'): Promise<Suppression> {
    const key = this.normalized(typed);
    const reason = { code: 'suppressed_by_operator', message: note };
    const entry = { ...key, reason, source: 'operator' as const, createdAt: this.clock.now() };
    await this.database.write((trx) => this.suppressions.add(trx, [entry]));
    return (await this.find(key)) ?? entry;
  }

  /** Resolves with whether there was one. */
  async lift(typed: SuppressionKey): Promise<boolean> {
    // As typed first: an address that settings no longer allow must still be liftable.
    const found = (await this.find(typed)) ?? (await this.find(this.normalized(typed)));
    if (found) await this.database.write((trx) => this.suppressions.remove(trx, [found]));
    return found !== undefined;
  }

  async find({ method, address, category }: SuppressionKey): Promise<Suppression | undefined> {
    const held = await this.suppressions.findFor([address]);
    return held.find((entry) => entry.method === method && entry.category === category);
  }

  /** Suppresses an address that a provider found dead, unless it has been registered since. */
  async suppressDead(trx: Transaction, { method, to }: Target, reason: Reason, goneAt: number) {
    if (!to) return;
    const registration = (await this.users.registrations([to], trx)).get(to);
    if (registration && registration.registeredAt > goneAt) return;
    await this.suppressions.add(trx, [
      { method, address: to, reason, source: 'provider', createdAt: this.clock.now() },
    ]);
  }

  async recordConsent(trx: Transaction, method: string, { type, address }: ConsentReceipt) {
    if (type === 'opt-out') {
      const reason = { code: 'opted_out', message: 'The recipient replied STOP' };
      return this.suppressions.add(trx, [
        { method, address, reason, source: 'recipient', createdAt: this.clock.now() },
      ]);
    }
    // START takes back a STOP, but not the operator's own decision.
    const held = await this.suppressions.findFor([address], trx);
    return this.suppressions.remove(
      trx,
      held.filter(
        (entry) => entry.method === method && !entry.category && entry.source !== 'operator',
      ),
    );
  }

  private normalized(key: SuppressionKey): SuppressionKey {
    const strategy = this.context.named(key.method);
    try {
      return { ...key, address: strategy.normalizeAddress?.(key.address) ?? key.address };
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      throw new InvalidInputError(error.issues.map((issue) => ({ ...issue, path: 'address' })));
    }
  }
}

import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import type { ConsentReceipt } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, type Reason } from '../notification/errors.js';
import type { Target } from '../notification/records.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import { Database } from '../storage/database.js';
import {
  EVERY_CATEGORY,
  SOURCES,
  toKey,
  type SuppressionGroup,
  type Source,
  type Suppression,
  type SuppressionKey,
} from '../storage/suppression.js';
import type { Transaction } from '../storage/transaction.js';
import { UserRepository } from '../storage/user.repository.js';
import type { Choice } from './choice.js';
import { ChoiceRepository } from './choice.repository.js';
import { reasonOf } from './consent-rules.js';
import { ConsentService } from './consent.service.js';
import { SuppressionRepository, type SuppressionFilter } from './suppression.repository.js';

const DAY_MS = 86_400_000;

/**
 * Manages suppressed addresses. A suppression comes from a provider, the recipient or the operator,
 * and only the same source or the operator lifts it. The operator also lists and lifts unsubscribes
 * here.
 */
@Injectable()
export class SuppressionService {
  constructor(
    private readonly database: Database,
    private readonly suppressions: SuppressionRepository,
    private readonly choices: ChoiceRepository,
    private readonly consent: ConsentService,
    private readonly users: UserRepository,
    private readonly strategies: StrategyRegistry,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Adds the operator's suppression, and returns all suppressions under that key. */
  async add(typed: SuppressionKey, note = 'Suppressed by the operator'): Promise<SuppressionGroup> {
    const key = await this.normalized(typed);
    return this.database.write(async (trx) => {
      await this.block(trx, key, note);
      const { suppressions, optOuts } = await this.find(key, trx);
      return byKey([...suppressions, ...optOuts.map(asSuppression)])[0] as SuppressionGroup;
    });
  }

  /** One item for each address, method and category, in that order. */
  async list(filter: SuppressionFilter): Promise<SuppressionGroup[]> {
    const suppressions = await this.suppressions.list(filter);
    const optOuts = await this.choices.listOptOuts(filter);
    return byKey([...suppressions.flat(), ...optOuts.map(asSuppression)]).slice(0, filter.limit);
  }

  /** Stores the operator's suppressions of keys that are `normalized`, in one commit. */
  blockAll(blocks: { key: SuppressionKey; reason: string }[]): Promise<void> {
    return this.database.write(async (trx) => {
      for (const { key, reason } of blocks) await this.block(trx, key, reason);
    });
  }

  private block(trx: Transaction, key: SuppressionKey, note: string): Promise<void> {
    const reason = { code: 'suppressed_by_operator', message: note };
    return this.hold(trx, { ...key, reason, source: 'operator' });
  }

  /** Lifts the suppression of one source, or of all. Returns whether there was one. */
  async lift(typed: SuppressionKey, source?: Source): Promise<boolean> {
    // Look up the address as typed first, since one that the settings now refuse must be liftable.
    let held = await this.find(typed);
    if (held.suppressions.length + held.optOuts.length === 0) {
      held = await this.find(await this.normalized(typed));
    }
    const sources = source ? [source] : SOURCES;
    const suppressions = held.suppressions.filter((each) => sources.includes(each.source));
    const optOuts = sources.includes('recipient') ? held.optOuts : [];
    if (suppressions.length + optOuts.length === 0) return false;
    await this.database.write(async (trx) => {
      await this.suppressions.remove(trx, suppressions, sources);
      for (const optOut of optOuts) await this.consent.lift(trx, optOut);
    });
    return true;
  }

  /** Suppresses an address that a provider found dead, unless it has been registered since. */
  async suppressDead(trx: Transaction, { method, to }: Target, reason: Reason, goneAt: number) {
    if (!to) return;
    const registration = (await this.users.registrations([to], trx)).get(to);
    if (registration && registration.registeredAt > goneAt) return;
    // A mailbox can come back and nobody tells us, so its suppression expires. A push token cannot.
    const days = method === 'email' ? this.settings.bounceSuppressionDays : undefined;
    if (days === 0) return;
    const expiresAt = days && this.clock.now() + days * DAY_MS;
    await this.hold(trx, { method, address: to, reason, source: 'provider', expiresAt });
  }

  /** A report of spam stops every category. No link or preference undoes that; the operator can. */
  recordComplaint(trx: Transaction, method: string, address: string): Promise<void> {
    const reason = { code: 'complained', message: 'The recipient reported a message as spam' };
    return this.hold(trx, {
      method,
      address,
      category: EVERY_CATEGORY,
      reason,
      source: 'recipient',
    });
  }

  recordConsent(trx: Transaction, method: string, { type, address }: ConsentReceipt) {
    if (type === 'opt-out') {
      const reason = { code: 'opted_out', message: 'The recipient replied STOP' };
      return this.hold(trx, { method, address, reason, source: 'recipient' });
    }
    // We may have heard of the STOP from the recipient, or from the provider when it refused a send.
    return this.suppressions.remove(trx, [{ method, address }], ['recipient', 'provider']);
  }

  async normalized(key: SuppressionKey): Promise<SuppressionKey> {
    const strategy = this.strategies.named(key.method);
    try {
      return { ...key, address: (await strategy.normalizeAddress?.(key.address)) ?? key.address };
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      throw new InvalidInputError(error.issues.map((issue) => ({ ...issue, path: 'address' })));
    }
  }

  private hold(trx: Transaction, suppression: Omit<Suppression, 'createdAt'>): Promise<void> {
    return this.suppressions.add(trx, { ...suppression, createdAt: this.clock.now() });
  }

  private async find({ method, address, category }: SuppressionKey, trx?: Transaction) {
    const matches = (each: { method: string; category?: string }) =>
      each.method === method && each.category === category;
    const suppressions = await this.suppressions.findFor([address], trx);
    const choices = await this.choices.heldUnder([{ address }], trx);
    return {
      suppressions: suppressions.filter(matches),
      optOuts: choices.filter((each) => each.state === 'off' && matches(each)),
    };
  }
}

function asSuppression(optOut: Choice): Suppression {
  const { method, address = '', category, code, createdAt } = optOut;
  const reason = reasonOf(code, optOut);
  return { method, address, category, reason, source: 'recipient', createdAt };
}

/** Groups suppressions by key, and sorts the keys byte by byte, as both engines do. */
function byKey(suppressions: Suppression[]): SuppressionGroup[] {
  const groups = new Map<string, SuppressionGroup>();
  const bySource = (each: Suppression) => SOURCES.indexOf(each.source);
  for (const each of suppressions.toSorted((a, b) => bySource(a) - bySource(b))) {
    const key = Object.values(toKey(each)).join('\0');
    groups.set(key, [...(groups.get(key) ?? []), each] as SuppressionGroup);
  }
  return [...groups]
    .sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
    .map(([, held]) => held);
}

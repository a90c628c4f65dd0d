import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { UnsubscribeLinks } from '../../consent/unsubscribe-links.js';
import { SendError } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type { SendResult } from '../../notification/notification.strategy.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import type { User } from '../../notification/user.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Transaction } from '../../storage/transaction.js';
import { settle } from '../rules/delivery-rules.js';
import type { Candidate } from './send-policy.js';

export interface DirectSend {
  user: User;
  message: Message;
  deliveryId?: string;
  category?: string;
  sensitive?: boolean;
}

/** The capability of a strategy whose destination is our own database. */
export interface SendsInTransaction {
  /** Returns an outcome for each send, in order. It may be run again after a rollback. */
  sendInTransaction(trx: Transaction, sends: DirectSend[]): Promise<(SendResult | SendError)[]>;
}

const ERASED = new SendError('rejected', 'content_erased', 'Its content is gone');

/**
 * Sends to our own database, as the inbox does. Claim, send and result share one commit, so these
 * sends happen exactly once.
 */
@Injectable()
export class DirectSends {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly notifications: NotificationRepository,
    private readonly links: UnsubscribeLinks,
    private readonly settings: Settings,
  ) {}

  /** Sends and settles the claimed deliveries whose strategy can send within this transaction. */
  async finish(trx: Transaction, claimed: Candidate[], now: number): Promise<void> {
    for (const method of new Set(claimed.map(({ delivery }) => delivery.method))) {
      const strategy = this.strategies.all.get(method);
      if (!sendsInTransaction(strategy)) continue;
      const own = claimed.filter(({ delivery }) => delivery.method === method);
      const sends = await this.sendsOf(trx, own);
      const outcomes = await strategy.sendInTransaction(trx, [...sends.values()]);
      const outcomeOf = new Map([...sends.keys()].map((each, index) => [each, outcomes[index]]));
      for (const each of own) this.settle(each, outcomeOf.get(each) ?? ERASED, now);
    }
  }

  private async sendsOf(trx: Transaction, claimed: Candidate[]) {
    const ids = claimed.map(({ notification }) => notification.id);
    const contents = await this.notifications.contents(ids, trx);
    const sends = new Map<Candidate, DirectSend>();
    for (const each of claimed) {
      const { id, category, sensitive } = each.notification;
      const deliveryId = each.delivery.id;
      const stored = contents.get(id);
      const content = stored && this.links.forDelivery(stored, each.delivery);
      const user = content?.recipients[deliveryId];
      if (user)
        sends.set(each, { user, message: content.message, deliveryId, category, sensitive });
    }
    return sends;
  }

  private settle(claimed: Candidate, outcome: SendResult | SendError, now: number): void {
    const { notification, delivery } = claimed;
    const failure = outcome instanceof SendError ? outcome : undefined;
    const attempt = {
      provider: delivery.method,
      startedAt: now,
      durationMs: 0,
      outcome: failure?.kind ?? ('sent' as const),
      error: failure?.reason ?? null,
    };
    settle(notification, delivery, { attempts: [attempt], outcome }, this.settings.delivery, now);
  }
}

export function sendsInTransaction(strategy?: object): strategy is SendsInTransaction {
  return strategy !== undefined && 'sendInTransaction' in strategy;
}

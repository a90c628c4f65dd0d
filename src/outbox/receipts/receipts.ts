import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { ConsentService } from '../../consent/consent.service.js';
import { SuppressionService } from '../../consent/suppression.service.js';
import type { Callback, MessageReceipt, Receipt } from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { RequestRejectedError } from '../../notification/errors.js';
import { consequencesOf } from '../../notification/failure-policy.js';
import type { Delivery, Notification } from '../../notification/records.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { Database } from '../../storage/database.js';
import { notificationIdOf } from '../../storage/ids.js';
import type { Transaction } from '../../storage/transaction.js';
import { NotificationWriter } from '../notification-writer.js';
import { applyBounce, isAboutRecipient, noteReport } from '../rules/bounce-rules.js';
import { applyReceipt, wasTried } from '../rules/receipt-rules.js';
import { Statistics } from '../statistics.js';
import { DeliveryFinder, TOO_EARLY } from './delivery-finder.js';
import { ReceiptRepository } from './receipt.repository.js';

interface Report {
  method: string;
  receipt: Receipt;
  deliveryId?: string;
}

/** Acts on what providers report after a send. Reading a callback is the vendor's own job. */
@Injectable()
export class Receipts {
  private readonly apply: (report: Report) => Promise<boolean>;

  constructor(
    database: Database,
    private readonly strategies: StrategyRegistry,
    private readonly writer: NotificationWriter,
    private readonly finder: DeliveryFinder,
    private readonly repository: ReceiptRepository,
    private readonly suppressions: SuppressionService,
    private readonly consent: ConsentService,
    private readonly statistics: Statistics,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    this.apply = database.batched((trx, reports) => this.applyAll(trx, reports));
  }

  /** Resolves with `false` unless a provider recognises its signature. */
  async receive(callback: Callback): Promise<boolean> {
    for (const [method, strategy] of this.strategies.all) {
      const receipts = await strategy.readReceipts?.(callback);
      if (!receipts) continue;
      await this.record(method, receipts);
      return true;
    }
    return false;
  }

  /** Applies receipts. Returns for each whether it matched a delivery, even as a repeat. */
  async record(method: string, receipts: Receipt[]): Promise<boolean[]> {
    const reports: Report[] = [];
    for (const receipt of receipts) {
      const deliveryId = isAboutMessage(receipt)
        ? (receipt.deliveryId ?? (await this.finder.find(method, receipt)))
        : undefined;
      if (deliveryId !== TOO_EARLY) reports.push({ method, receipt, deliveryId });
    }
    const matched = await Promise.all(reports.map((report) => this.apply(report)));
    if (reports.length === receipts.length) return matched;
    throw new RequestRejectedError(
      'too_early',
      'The send that this reports on is not recorded yet; try again',
    );
  }

  private async applyAll(trx: Transaction, reports: Report[]): Promise<boolean[]> {
    const tokens = reports.flatMap(({ receipt }) => receipt.token ?? []);
    const fresh = await this.repository.spend(trx, tokens, this.clock.now());
    const ids = reports.flatMap(({ deliveryId }) =>
      deliveryId ? notificationIdOf(deliveryId) : [],
    );

    return this.writer.update(trx, ids, async (found, now) => {
      const matched: boolean[] = [];
      for (const { method, receipt, deliveryId = '' } of reports) {
        const notification = found.get(notificationIdOf(deliveryId));
        const delivery = notification?.deliveries.find(
          (each) => each.id === deliveryId && each.method === method,
        );
        const concerns = delivery && isAboutMessage(receipt) && mayConcern(delivery, receipt);
        matched.push(Boolean(concerns));

        if (receipt.token && !fresh.delete(receipt.token)) continue;
        if (receipt.type === 'opt-out' || receipt.type === 'opt-in') {
          await this.suppressions.recordConsent(trx, method, receipt);
        } else if (notification && concerns) {
          await this.act(trx, notification, delivery, receipt, now);
        }
      }
      return matched;
    });
  }

  /** Applies one receipt. A repeat suppresses nothing, so it cannot undo a later START or a lift. */
  private async act(
    trx: Transaction,
    notification: Notification,
    delivery: Delivery,
    receipt: MessageReceipt,
    now: number,
  ) {
    const isMain = isAboutRecipient(delivery, receipt);
    const address = isMain ? delivery.to : receipt.recipient;

    if (receipt.type === 'delivery') {
      const { failure } = receipt;
      const { retryBaseMs, retryMaxAttempts } = this.settings.delivery;
      const providers = this.strategies.all.get(delivery.method)?.providers?.().length ?? 0;
      const recovery = { providers, retry: { retryBaseMs, retryMaxAttempts } };
      const former = delivery.readdressed && receipt.to !== delivery.to ? receipt.to : undefined;
      if (!former && !(isMain && applyReceipt(notification, delivery, receipt, recovery, now)))
        return;
      if (failure && consequencesOf(failure).suppress) {
        const { code, message } = failure;
        const dead = { ...delivery, to: former ?? delivery.to };
        await this.suppressions.suppressDead(trx, dead, { code, message }, now);
      }
    } else if (receipt.type === 'complaint') {
      if (address && noteReport(delivery, receipt.type, address)) {
        await this.suppressions.recordComplaint(trx, delivery.method, address);
        await this.statistics.noteReport(trx, delivery.method, 'complained');
      }
    } else if (receipt.type === 'unsubscribe') {
      const { userId, category } = notification;
      // Mail with no category is in no group that a person could leave.
      if (!address || (receipt.categoryOnly && !category)) return;
      const report = [receipt.type, receipt.categoryOnly && category, receipt.eventId];
      if (!noteReport(delivery, report.filter(Boolean).join(':'), address)) return;
      await this.consent.recordUnsubscribe(trx, {
        userId: isMain ? userId : null,
        method: delivery.method,
        address,
        category: receipt.categoryOnly ? category : undefined,
      });
    } else if (address) {
      const isNews = isMain
        ? applyBounce(delivery, receipt, now)
        : noteReport(delivery, receipt.type, address);
      const dead = { ...delivery, to: address };
      if (isNews) await this.suppressions.suppressDead(trx, dead, receipt.reason, now);
      if (isNews && isMain) await this.statistics.noteReport(trx, delivery.method, 'bounced');
    }
  }
}

function isAboutMessage(receipt: Receipt): receipt is MessageReceipt {
  return ['delivery', 'bounce', 'complaint', 'unsubscribe'].includes(receipt.type);
}

function mayConcern(delivery: Delivery, receipt: MessageReceipt): boolean {
  if (!wasTried(delivery)) return false;
  // An erased user's address is stored again only to keep a choice of their own.
  const isChoice = receipt.type === 'complaint' || receipt.type === 'unsubscribe';
  if (receipt.recipient !== undefined && delivery.to === null && !isChoice) return false;
  if (!receipt.unsigned && !receipt.ambiguous) return true;
  return receipt.recipient !== undefined && isAboutRecipient(delivery, receipt);
}

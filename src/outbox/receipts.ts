import { Injectable } from '@nestjs/common';
import type { Callback, DeliveryReceipt, Receipt } from '../notification/capabilities.js';
import { NotificationService } from '../notification/notification.service.js';
import { Database, type Transaction } from '../storage/database.js';
import { notificationIdOf } from '../storage/ids.js';
import { SuppressionService } from '../users/suppression.service.js';
import { Ledger } from './ledger.js';
import { applyReceipt } from './rules/delivery-rules.js';

interface Report {
  method: string;
  receipt: Receipt;
}

/** Acts on what providers report after a send. Reading a callback is the provider's own job. */
@Injectable()
export class Receipts {
  private readonly apply: (report: Report) => Promise<void>;

  constructor(
    database: Database,
    private readonly context: NotificationService,
    private readonly ledger: Ledger,
    private readonly suppressions: SuppressionService,
  ) {
    this.apply = database.batched((trx, reports) => this.applyAll(trx, reports));
  }

  /** Resolves with `false` unless a provider recognises its signature. */
  async receive(callback: Callback): Promise<boolean> {
    for (const [method, strategy] of this.context.strategies) {
      const receipts = await strategy.readReceipts?.(callback);
      if (!receipts) continue;
      await Promise.all(receipts.map((receipt) => this.apply({ method, receipt })));
      return true;
    }
    return false;
  }

  private async applyAll(trx: Transaction, reports: Report[]): Promise<void[]> {
    const aboutDeliveries: (DeliveryReceipt & { method: string })[] = [];
    for (const { method, receipt } of reports) {
      if (receipt.type === 'delivery') aboutDeliveries.push({ ...receipt, method });
      else await this.suppressions.recordConsent(trx, method, receipt);
    }

    const ids = aboutDeliveries.map(({ deliveryId }) => notificationIdOf(deliveryId));
    await this.ledger.revise(trx, ids, async (found, now) => {
      for (const receipt of aboutDeliveries) {
        const delivery = found
          .get(notificationIdOf(receipt.deliveryId))
          ?.deliveries.find(
            ({ id, method }) => id === receipt.deliveryId && method === receipt.method,
          );
        if (!delivery) continue;
        const before = delivery.status;
        applyReceipt(delivery, receipt, now);
        // Only once, so that a repeated callback cannot undo a later START.
        if (delivery.status !== before && receipt.failure?.kind === 'gone' && delivery.error) {
          await this.suppressions.suppressDead(trx, delivery, delivery.error, now);
        }
      }
    });
    return [];
  }
}

import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Clock, iso } from '../notification/clock.js';
import { NotificationWriter, type Transition } from '../outbox/notification-writer.js';
import { isUnderWay } from '../outbox/rules/status.js';
import { deliveryView } from '../outbox/views.js';
import { newId } from '../storage/ids.js';
import type { Transaction } from '../storage/transaction.js';
import { EventBacklog } from './event-backlog.js';
import { EventQueue } from './event-queue.js';
import type { WebhookPayload } from './webhook-payload.js';

/**
 * Writes a webhook event when a delivery reaches an outcome, in the transaction that records it.
 */
@Injectable()
export class EventWriter implements OnModuleInit {
  constructor(
    private readonly writer: NotificationWriter,
    private readonly queue: EventQueue,
    private readonly backlog: EventBacklog,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    if (!this.settings.webhook) return;
    this.writer.observe((trx, transitions) => this.write(trx, transitions));
  }

  private async write(trx: Transaction, transitions: Transition[]): Promise<void> {
    const now = this.clock.now();
    const events = transitions
      .filter(({ delivery, from }) => from !== delivery.status && !isUnderWay(delivery.status))
      .map((transition) => ({
        id: newId(now),
        notification_id: transition.notification.id,
        body: JSON.stringify(payloadOf(transition, now)),
        tries: 0,
        job_id: null,
        run_at: null,
      }));
    await this.queue.add(trx, events);
    trx.afterCommit(() => this.backlog.noteAdded(events.length));
  }
}

function payloadOf({ notification, delivery }: Transition, now: number): WebhookPayload {
  return {
    type: `delivery.${delivery.status}`,
    timestamp: iso(now),
    data: {
      notificationId: notification.id,
      delivery: deliveryView(delivery),
      metadata: notification.metadata ?? {},
    },
  };
}

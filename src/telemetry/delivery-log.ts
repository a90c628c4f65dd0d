import { Injectable, Logger, type OnModuleInit } from '@nestjs/common';
import { NotificationWriter, type Transition } from '../outbox/notification-writer.js';
import { isUnderWay, wentOut } from '../outbox/rules/status.js';

/**
 * Logs each attempt and each final status. Logs error codes only, since a provider's error text can
 * quote the message.
 */
@Injectable()
export class DeliveryLog implements OnModuleInit {
  private readonly logger = new Logger('Delivery');

  constructor(private readonly writer: NotificationWriter) {}

  onModuleInit(): void {
    this.writer.observe((trx, transitions) =>
      trx.afterCommit(() => transitions.forEach((transition) => this.write(transition))),
    );
  }

  private write({ notification, delivery, newAttempts }: Transition): void {
    const { id, method, provider, status, error } = delivery;
    if (isUnderWay(status) && newAttempts.length === 0) return;
    const troubled = status === 'failed' || status === 'expired' || isUnderWay(status);
    this.logger[troubled ? 'warn' : 'log'](
      `Delivery ${isUnderWay(status) ? 'will be retried' : status}`,
      {
        requestId: notification.requestId,
        deliveryId: id,
        method,
        provider,
        outcome: wentOut(status) ? undefined : newAttempts.at(-1)?.outcome,
        code: error?.code,
      },
    );
  }
}

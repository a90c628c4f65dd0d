import type { Delivery, DeliveryStatus, NotificationStatus } from '../../notification/records.js';

/** The code of a delivery that was canceled because a fallback took over. */
export const SUPERSEDED = 'superseded';

const UNDER_WAY = ['sending', 'queued', 'scheduled'] as const;
/** When nothing was sent, the notification gets the first of these that a delivery has. */
const FINAL_STATUSES = ['canceled', 'expired', 'failed', 'suppressed'] as const;

export function isUnderWay(status: NotificationStatus | undefined): boolean {
  return status === 'sending' || isWaiting(status);
}

export function isWaiting(status: NotificationStatus | undefined): boolean {
  return status === 'queued' || status === 'scheduled';
}

export function wentOut(status: NotificationStatus | undefined): boolean {
  return status === 'sent' || status === 'delivered';
}

/** Whether the delivery arrived, or was sent on a channel that gives no receipts. */
export function isConfirmed({ status, awaitsReceipt }: Delivery): boolean {
  return status === 'delivered' || (status === 'sent' && !awaitsReceipt);
}

export function isSuperseded({ status, error }: Delivery): boolean {
  return status === 'canceled' && error?.code === SUPERSEDED;
}

/** A notification's status follows from its deliveries alone. */
export function statusOf(deliveries: Delivery[]): NotificationStatus {
  const underWay = firstPresent(UNDER_WAY, deliveries);
  if (underWay) return underWay;

  const out = deliveries.filter(({ status }) => wentOut(status));
  if (out.length === 0) {
    const tried = deliveries.filter((delivery) => !delivery.unreachable && !isSuperseded(delivery));
    return firstPresent(FINAL_STATUSES, tried) ?? 'failed';
  }

  const delivered = out.filter(({ status }) => status === 'delivered');
  const satisfiedBy = (some: Delivery[]) => {
    if (some.some(({ step }) => step > 0)) return true;
    const methods = new Set(some.map(({ method }) => method));
    return deliveries.every(({ step, method }) => step > 0 || methods.has(method));
  };
  if (satisfiedBy(delivered)) return 'delivered';
  return satisfiedBy(out) ? 'sent' : 'partial';
}

function firstPresent(statuses: readonly DeliveryStatus[], deliveries: Delivery[]) {
  return statuses.find((status) => deliveries.some((delivery) => delivery.status === status));
}

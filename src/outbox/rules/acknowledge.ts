import type { Notification } from '../../notification/records.js';
import { end, withdraw } from './delivery-rules.js';

const SEEN = { code: 'seen', message: 'The user saw the notification before this fallback left' };

/** The person has seen a passive delivery, so nothing that falls back from it is needed. */
export function acknowledge({ deliveries }: Notification, deliveryId: string, now: number): void {
  const seen = deliveries.find(({ id }) => id === deliveryId);
  if (seen?.status !== 'sent') return;
  seen.receipts = [{ at: now, status: 'delivered', error: null }];
  end(seen, 'delivered', undefined, now);
  for (const delivery of deliveries) if (delivery.step > seen.step) withdraw(delivery, SEEN, now);
}

import type { DeliveryView } from '../outbox/views.schema.js';

export interface WebhookPayload {
  type: `delivery.${DeliveryView['status']}`;
  timestamp: string;
  data: { notificationId: string; delivery: DeliveryView; metadata: Record<string, string> };
}

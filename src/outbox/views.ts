import { iso } from '../notification/clock.js';
import { structured } from '../notification/message.js';
import type { Content, Delivery, Notification } from '../notification/records.js';
import { isWaiting } from './rules/status.js';
import type { DeliveryView, NotificationView } from './views.schema.js';

export function notificationView(notification: Notification, content?: Content): NotificationView {
  const { id, status, priority, userId, category, sensitive, template, metadata } = notification;
  const { createdAt, owner, sendAt, expiresAt, digestId, digest, deliveries } = notification;
  return {
    id,
    status,
    createdAt: iso(createdAt),
    service: owner,
    priority,
    userId,
    category,
    sensitive,
    sendAt: sendAt === undefined ? undefined : iso(sendAt),
    expiresAt: expiresAt === undefined ? undefined : iso(expiresAt),
    template,
    metadata,
    cancelKey: notification.cancelKey,
    broadcastId: notification.broadcastId,
    digestId,
    digest: digest && { key: digest.key, notificationIds: digest.memberIds },
    message: content && !sensitive && !digestId ? messageView(content) : undefined,
    deliveries: deliveries.map(deliveryView),
  };
}

export function deliveryView(delivery: Delivery): DeliveryView {
  const { id, method, to, status, step, job, attempts, receipts = [] } = delivery;
  return {
    id,
    method,
    to,
    status,
    fallback: step > 0,
    provider: delivery.provider ?? null,
    providerMessageId: delivery.providerMessageId ?? null,
    error: delivery.error ?? null,
    createdAt: iso(delivery.createdAt),
    updatedAt: iso(delivery.updatedAt),
    nextAttemptAt: job && isWaiting(status) ? iso(job.runAt) : null,
    attempts: attempts.map((attempt) => ({ ...attempt, startedAt: iso(attempt.startedAt) })),
    receipts: receipts.map((receipt) => ({ ...receipt, at: iso(receipt.at) })),
  };
}

function messageView(content: Content): Record<string, unknown> {
  const message = structured(content.message);
  if (!message.email?.attachments) return { ...message };
  const attachments = message.email.attachments.map((file) => ({ ...file, content: undefined }));
  return { ...message, email: { ...message.email, attachments } };
}

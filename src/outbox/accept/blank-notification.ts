import type { Notification } from '../../notification/records.js';
import { newId } from '../../storage/ids.js';
import type { Submission } from './submission.js';

/** A notification with the request's own fields, and no deliveries yet. */
export function blankNotification(submission: Submission, now: number): Notification {
  const { request, owner, requestId, traceparent } = submission;
  const { user, category, sensitive, metadata, sendAt, expiresAt, fallbackAfterSeconds } = request;
  return {
    id: newId(now),
    owner,
    status: 'queued',
    createdAt: now,
    priority: request.priority ?? 'normal',
    onUncertain: request.onUncertain ?? 'retry',
    sensitive,
    userId: user.id,
    timeZone: user.timeZone,
    category,
    metadata,
    broadcastId: submission.broadcastId,
    cancelKey: request.cancelKey,
    sendAt,
    expiresAt,
    deliveries: [],
    fallbacks: [],
    fallbackAfterMs: fallbackAfterSeconds && Math.ceil(fallbackAfterSeconds * 1000),
    contentBytes: 0,
    requestId,
    traceparent,
  };
}

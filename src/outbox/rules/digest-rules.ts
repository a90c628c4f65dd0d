// How a digest changes as it gathers and is rendered. Nothing here does I/O.
import type { Reason } from '../../notification/errors.js';
import type {
  Content,
  Notification,
  NotificationStatus,
  Target,
} from '../../notification/records.js';
import { newId } from '../../storage/ids.js';
import { end } from './delivery-rules.js';
import { advance, isReachable, startStep } from './notification-rules.js';
import { isWaiting, statusOf } from './status.js';

export type Digest = Notification & Required<Pick<Notification, 'digest'>>;

export function isDigest(notification: Notification | undefined): notification is Digest {
  return notification?.digest !== undefined;
}

/** Whether the digest will still send this request's item. */
export function hasMember({ digest }: Notification, id: string): boolean {
  return digest !== undefined && digest.memberIds.includes(id) && !digest.leaving?.includes(id);
}

/** Moves the digest's jobs to or from the rendering queue. New job ids lock out a stale worker. */
export function setStale({ digest, deliveries }: Digest, stale: boolean, now: number): void {
  if (stale === Boolean(digest.stale)) return;
  digest.stale = stale || undefined;
  for (const { job, status } of deliveries) if (job && isWaiting(status)) job.id = newId(now);
}

/** One message's worth of a digest. */
export interface Rendering {
  memberIds: string[];
  content: Content;
  /** Why the digest cannot be sent. Each item was valid alone, so something has changed since. */
  refusal?: Reason;
  /** Why each fallback that cannot take this message is skipped, by `fallbackKey`. */
  skipped?: Map<string, Reason>;
}

/** Identifies a fallback both in a digest and in the digests that it is split into. */
export function fallbackKey({ step, route }: Target): string {
  return `${step}/${route}`;
}

/** The final status of a canceled member, whose item was in every delivery already sent. */
export function statusOnLeaving({ deliveries }: Digest): NotificationStatus {
  return statusOf(
    deliveries.map((each) => (isWaiting(each.status) ? { ...each, status: 'canceled' } : each)),
  );
}

/** A digest that was refused fails and stays stale, so that a retry by hand renders it again. */
export function markRendered(digest: Digest, rendering: Rendering, now: number): void {
  const { memberIds, content, refusal, skipped } = rendering;
  for (const target of digest.fallbacks.flat())
    target.unreachable ??= skipped?.get(fallbackKey(target));
  if (!digest.fallbacks.some(isReachable)) digest.fallbackAt = undefined;
  digest.digest.memberIds = memberIds;
  digest.template &&= {
    ...digest.template,
    version: content.digest?.versions?.version ?? digest.template.version,
  };
  setStale(digest, refusal !== undefined, now);
  for (const delivery of digest.deliveries) {
    if (!refusal || !isWaiting(delivery.status)) continue;
    end(delivery, 'failed', { code: refusal.code, message: refusal.message }, now);
  }
  advance(digest, now);
}

/** A second digest with the same targets, for the members that do not fit in the original. */
export function overflowOf(original: Digest, first: Notification | undefined, now: number): Digest {
  const id = newId(original.createdAt);
  const copy = (target: Target) => ({ ...target, id: target.id.replace(original.id, id) });
  const overflow: Digest = {
    ...original,
    id,
    metadata: first?.metadata,
    digest: { ...original.digest },
    deliveries: [],
    fallbacks: original.fallbacks.map((step) => step.map(copy)),
    timer: undefined,
  };
  const waiting = original.deliveries.filter(({ status }) => isWaiting(status));
  startStep(overflow, waiting.map(copy), now, now);
  return overflow;
}

/** The same content, with its recipients keyed by the second digest's delivery ids. */
export function readdressed(content: Content, originalId: string, overflowId: string): Content {
  const recipients = Object.entries(content.recipients).map(
    ([deliveryId, user]) => [deliveryId.replace(originalId, overflowId), user] as const,
  );
  return { ...content, recipients: Object.fromEntries(recipients) };
}

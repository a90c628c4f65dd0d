// How a digest changes as it gathers and is rendered. Nothing here does I/O.
import type { Reason } from '../../notification/errors.js';
import type { Content, Notification, Target } from '../../notification/records.js';
import { newId } from '../../storage/ids.js';
import { end } from './delivery-rules.js';
import { advance, startStep } from './notification-rules.js';
import { isWaiting } from './status.js';

export type Digest = Notification & Required<Pick<Notification, 'digest'>>;

export function isDigest(notification: Notification | undefined): notification is Digest {
  return notification?.digest !== undefined;
}

/** Moves its jobs to or from the lane that renders. New ids keep out a worker that has the old. */
export function setStale({ digest, deliveries }: Digest, stale: boolean, now: number): void {
  if (stale === Boolean(digest.stale)) return;
  digest.stale = stale || undefined;
  for (const { job, status } of deliveries) if (job && isWaiting(status)) job.id = newId(now);
}

/** One that was refused fails and stays stale, so that a retry by hand renders it again. */
export function markRendered(
  digest: Digest,
  { memberIds, content, refusal }: { memberIds: string[]; content: Content; refusal?: Reason },
  now: number,
): void {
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

/** A digest that goes the same way, for the members that the original has no room for. */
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

/** The same content, for the deliveries of an overflow. */
export function readdressed(content: Content, originalId: string, overflowId: string): Content {
  const recipients = Object.entries(content.recipients).map(
    ([deliveryId, user]) => [deliveryId.replace(originalId, overflowId), user] as const,
  );
  return { ...content, recipients: Object.fromEntries(recipients) };
}

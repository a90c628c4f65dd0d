import type { Broadcast } from '../notification/broadcast-record.js';
import { iso } from '../notification/clock.js';
import { NOTIFICATION_STATUSES } from '../notification/records.js';
import type { Counts } from './broadcast-count.repository.js';
import type { BroadcastView } from './broadcast.schema.js';

/** The status is never stored, so it cannot say `finished` while a notification is under way. */
export function broadcastView(broadcast: Broadcast, tally: Counts, now: number): BroadcastView {
  const { id, topic, total, methods, priority, category, template, metadata } = broadcast;
  const { cancelKey, sendAt, expiresAt, canceled } = broadcast;
  const isAhead = (sendAt ?? 0) > now;
  const counts = Object.fromEntries(
    NOTIFICATION_STATUSES.map((status) => [status, tally[status] ?? 0]),
  ) as BroadcastView['counts'];
  const unreached = total - Object.values(counts).reduce((sum, count) => sum + count);
  counts[broadcast.rest ?? (isAhead ? 'scheduled' : 'queued')] += unreached;

  const isOver = counts.scheduled + counts.queued + counts.sending === 0;
  const status = canceled ? 'canceled' : isOver ? 'finished' : isAhead ? 'scheduled' : 'sending';
  return {
    id,
    status,
    waiting: status === 'sending' ? (broadcast.waiting ?? whyMembersWait(tally)) : undefined,
    topic: topic.name,
    total,
    counts,
    createdAt: iso(broadcast.createdAt),
    methods,
    service: broadcast.owner,
    priority,
    category,
    template: template && { name: template.name, version: template.version },
    metadata,
    cancelKey,
    sendAt: sendAt === undefined ? undefined : iso(sendAt),
    expiresAt: expiresAt === undefined ? undefined : iso(expiresAt),
  };
}

function whyMembersWait({ retrying = 0, scheduled = 0 }: Counts): BroadcastView['waiting'] {
  if (retrying > 0) {
    const message = `A retry is pending for ${retrying} of its notifications; each shows its error`;
    return { code: 'retrying', message };
  }
  if (scheduled <= 0) return undefined;
  const message = `Quiet hours or a digest hold ${scheduled} of its notifications`;
  return { code: 'scheduled', message };
}

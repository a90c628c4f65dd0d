import { useState } from 'preact/hooks';
import type { BroadcastPage, BroadcastView } from '../../broadcasts/broadcast.schema.js';
import { call } from './api.js';
import { channelName, formatTime, serviceName } from './format.js';
import { LIVE, useResource } from './hooks.js';
import { isUnderWay, STATUSES } from './notifications/story.js';
import { href } from './router.js';
import { Confirm } from './ui/dialog.js';
import { Badge, Empty, Heading, Loaded, Time, type ScreenProps, type Tone } from './ui/page.js';
import { PAGE_SIZE, Pager } from './ui/pager.js';

const STATES: Record<BroadcastView['status'], [Tone, string]> = {
  scheduled: ['busy', 'Scheduled'],
  sending: ['busy', 'Sending'],
  finished: ['good', 'Finished'],
  canceled: ['plain', 'Canceled'],
};

export function Broadcasts({ route }: ScreenProps) {
  const query = { cursor: route.query.cursor, limit: PAGE_SIZE };
  const page = useResource(
    (signal) => call<BroadcastPage>('GET', 'broadcasts', { query, signal }),
    query,
    LIVE,
  );
  const [canceling, setCanceling] = useState<BroadcastView>();
  return (
    <>
      <Heading title="Broadcasts" lead="Each member of a topic gets a notification of their own." />
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            {items.map((each) => (
              <Broadcast key={each.id} broadcast={each} onCancel={() => setCanceling(each)} />
            ))}
            {items.length === 0 && (
              <Empty icon="broadcast" title="No broadcasts yet">
                <p>
                  Fill a topic with <code>POST /topics/:topic/members</code>, then send to it with{' '}
                  <code>POST /broadcasts</code>.
                </p>
              </Empty>
            )}
            <Pager route={route} nextCursor={nextCursor} />
          </>
        )}
      </Loaded>
      {canceling && (
        <Confirm
          title={`Cancel the broadcast to ${canceling.topic}?`}
          verb="Cancel it"
          destructive
          action={() => call('POST', `broadcasts/${canceling.id}/cancel`).finally(page.reload)}
          onClose={() => setCanceling(undefined)}
        >
          <p>What has not left will never be sent. This cannot be undone.</p>
        </Confirm>
      )}
    </>
  );
}

function Broadcast({ broadcast, onCancel }: { broadcast: BroadcastView; onCancel: () => void }) {
  const { id, status, topic, total, counts, methods, template, service, sendAt } = broadcast;
  const [tone, state] = STATES[status];
  const parts = (Object.keys(STATUSES) as (keyof typeof STATUSES)[])
    .map((status) => ({ status, count: counts[status] }))
    .filter(({ count }) => count > 0);
  const done = parts.reduce((sum, part) => sum + (isUnderWay(part) ? 0 : part.count), 0);
  const progress = `${done.toLocaleString()} of ${total.toLocaleString()} done`;
  const remarks = [
    template?.name,
    methods.map(channelName).join(', '),
    `from ${serviceName(service)}`,
    status === 'scheduled' && sendAt && `due ${formatTime(sendAt)}`,
  ];
  return (
    <section class="card padded stack broadcast" aria-label={`To ${topic}`}>
      <div class="row apart">
        <div>
          <h2>
            <a href={href('notifications', { broadcastId: id })}>{topic}</a>{' '}
            <Badge tone={tone}>{state}</Badge>
          </h2>
          <small class="muted">
            {remarks.filter(Boolean).join(' · ')} · <Time at={broadcast.createdAt} />
          </small>
        </div>
        {tone === 'busy' && (
          <button class="button changes" onClick={onCancel}>
            Cancel
          </button>
        )}
      </div>
      <progress value={done} max={total || 1} aria-label={progress} />
      {broadcast.waiting && <p class="muted">Waiting: {broadcast.waiting.message}</p>}
      <div class="row apart">
        <span class="row">
          {parts.map(({ status, count }) => (
            <a
              key={status}
              class={`badge ${STATUSES[status].tone}`}
              href={href('notifications', { broadcastId: id, status })}
            >
              {count.toLocaleString()} {status}
            </a>
          ))}
        </span>
        <small class="muted">{progress}</small>
      </div>
    </section>
  );
}

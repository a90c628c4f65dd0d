import { useState } from 'preact/hooks';
import { call, type NotificationView } from '../api.js';
import { channelName, plural, serviceName } from '../format.js';
import { LIVE, useAction, useResource } from '../hooks.js';
import { MessageView } from '../messages/message-view.js';
import { StoredMessage } from '../messages/stored-message.js';
import { href } from '../router.js';
import { Confirm } from '../ui/dialog.js';
import { Switch } from '../ui/form.js';
import { CopyButton, Facts, Heading, Loaded, Notice, Time, type Fact } from '../ui/page.js';
import type { Filter } from './filter.js';
import { isUnderWay, STATUSES, outcomeOf, verdictOf } from './story.js';
import { recipientOf } from './table.js';
import { Timeline } from './timeline.js';

export function NotificationDetail({ id, listHref }: { id: string; listHref: string }) {
  const path = `notifications/${encodeURIComponent(id)}`;
  const found = useResource((signal) => call<NotificationView>('GET', path, { signal }), id, LIVE);
  const retry = useAction();
  const [canceling, setCanceling] = useState(false);
  const correct = (verb: string) => call('POST', `${path}/${verb}`).finally(found.reload);

  const { data } = found;
  const canRetry =
    data?.status === 'failed' ||
    data?.deliveries.some(({ status, to }) => status === 'failed' && to);
  return (
    <>
      <Heading
        title={data ? recipientOf(data) : 'Notification'}
        lead={data?.summary}
        back={{ href: listHref, label: 'Notifications' }}
      >
        {data && <CopyButton text={data.id} label="Copy id" />}
        {data && isUnderWay(data) && (
          <button class="button changes" onClick={() => setCanceling(true)}>
            Cancel
          </button>
        )}
        {canRetry && (
          <button
            class={data?.status === 'failed' ? 'button primary changes' : 'button changes'}
            aria-busy={retry.busy}
            onClick={() => retry.run(() => correct('retry'))}
          >
            Retry what failed
          </button>
        )}
      </Heading>
      {retry.error && <Notice tone="bad">{retry.error.message}</Notice>}
      <Loaded resource={found}>
        {(notification) => (
          <>
            <div class={`notice verdict ${STATUSES[notification.status].tone}`} role="status">
              <h2>{verdictOf(notification)}</h2>
              <p>{outcomeOf(notification)}</p>
            </div>
            <div class="columns">
              <Timeline notification={notification} />
              <div class="stack">
                <Message notification={notification} />
                <Details notification={notification} />
              </div>
            </div>
          </>
        )}
      </Loaded>
      {canceling && (
        <Confirm
          title="Cancel this notification?"
          verb="Cancel it"
          destructive
          action={() => correct('cancel')}
          onClose={() => setCanceling(false)}
        >
          <p>What has not left will never be sent. This cannot be undone.</p>
        </Confirm>
      )}
    </>
  );
}

function Message({ notification }: { notification: NotificationView }) {
  const { message, sensitive, deliveries } = notification;
  const methods = [...new Set(deliveries.map(({ method }) => method))];
  const [method, setMethod] = useState(methods[0] ?? 'email');
  if (!message && !sensitive) return null;
  return (
    <section class="card" aria-label="Message">
      <div class="card-head">
        <h2>Message</h2>
        {message && methods.length > 1 && (
          <Switch
            label="Channel"
            value={method}
            options={methods.map((name) => [name, channelName(name)])}
            onChange={setMethod}
          />
        )}
      </div>
      {message ? (
        <StoredMessage method={method} message={message} />
      ) : (
        <MessageView method={method} content={null} />
      )}
    </section>
  );
}

function Details({ notification }: { notification: NotificationView }) {
  const {
    id,
    service,
    userId,
    template,
    category,
    broadcastId,
    sendAt,
    expiresAt,
    digest,
    digestId,
  } = notification;
  return (
    <section class="card padded stack" aria-label="Details">
      <h2>Details</h2>
      <Facts
        facts={[
          ['Id', <code>{id}</code>],
          ['Sent by', <FilterLink filter={{ service }}>{serviceName(service)}</FilterLink>],
          ['User', userId && <a href={href('users', { id: userId })}>{userId}</a>],
          [
            'Template',
            template && (
              <>
                <a href={href(`templates/${template.name}`)}>{template.name}</a>, version{' '}
                {template.version}
              </>
            ),
          ],
          [
            'Category',
            category ? <FilterLink filter={{ category }}>{category}</FilterLink> : 'transactional',
          ],
          [
            'Broadcast',
            broadcastId && (
              <FilterLink filter={{ broadcastId }}>All of its notifications</FilterLink>
            ),
          ],
          ['Priority', notification.priority],
          ['Send at', sendAt && <Time at={sendAt} exact />],
          ['Expires', expiresAt && <Time at={expiresAt} exact />],
          ['Digest', digestId && <a href={href(`notifications/${digestId}`)}>Open the digest</a>],
          [
            'Digest of',
            digest && `${plural(digest.notificationIds.length, 'notification')} (${digest.key})`,
          ],
          ...Object.entries(notification.metadata ?? {}).map(([key, value]): Fact => [
            key,
            value && <FilterLink filter={{ q: `${key}=${value}` }}>{value}</FilterLink>,
          ]),
        ]}
      />
    </section>
  );
}

/** Links to the list of notifications that share this value. */
function FilterLink({ filter, children }: { filter: Filter; children: string }) {
  return <a href={href('notifications', { ...filter })}>{children}</a>;
}
